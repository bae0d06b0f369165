package org.sundials4j.autodiff.service;

import org.jspecify.annotations.Nullable;
import org.sundials4j.autodiff.compile.Program;
import org.sundials4j.autodiff.graph.Dimensions;
import org.sundials4j.autodiff.trace.Captures;

/**
 * The compiled derivatives of all functions of one shape, or why they have none.
 *
 * @param turnLimit how far loops of open length were followed, or 0 if all were followed to the end
 * @param note where the function begins, or else the refusal
 * @param family the shape with all doubles as data, of which {@code captures} may be a special case
 * @param longestData the longest array whose elements are data, for any member of the family
 */
record Template(
    Dimensions dimensions,
    Captures captures,
    @Nullable Program program,
    int turnLimit,
    String note,
    Captures family,
    int longestData) {}

/** A function as a graph of elementary operations, and the calculus on it. */
@NullMarked
package org.sundials4j.autodiff.graph;

import org.jspecify.annotations.NullMarked;

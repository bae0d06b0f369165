/**
 * Turns a graph back into loops. Passes through a loop body that did the same operations share one
 * small generated class, so the amount of code follows the source and not the number of unknowns.
 */
@NullMarked
package org.sundials4j.autodiff.compile;

import org.jspecify.annotations.NullMarked;

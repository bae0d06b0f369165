/**
 * Runs bytecode on symbols in place of numbers. What does not depend on the inputs is computed on
 * the spot; at a branch that does, both ways are followed and then joined. No object of the user's
 * is changed.
 */
@NullMarked
package org.sundials4j.autodiff.trace;

import org.jspecify.annotations.NullMarked;

/** Derives functions when a solver asks, and remembers the result for others of the same shape. */
@NullMarked
package org.sundials4j.autodiff.service;

import org.jspecify.annotations.NullMarked;

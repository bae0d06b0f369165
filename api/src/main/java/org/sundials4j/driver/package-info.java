/**
 * Turns a backend's single steps into the public API: output times, stop times, discontinuities,
 * events, results and errors.
 */
@NullMarked
package org.sundials4j.driver;

import org.jspecify.annotations.NullMarked;

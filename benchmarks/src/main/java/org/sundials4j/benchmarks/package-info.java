/** The speed of both backends, as a ratio to optimised C in the same run. */
@NullMarked
package org.sundials4j.benchmarks;

import org.jspecify.annotations.NullMarked;

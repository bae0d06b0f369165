/** The loops in which the Java backend spends its time. */
@NullMarked
package org.sundials4j.pure.kernel;

import org.jspecify.annotations.NullMarked;

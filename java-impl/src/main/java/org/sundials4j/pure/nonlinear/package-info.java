/** The iterations that seek the root of a nonlinear system. */
@NullMarked
package org.sundials4j.pure.nonlinear;

import org.jspecify.annotations.NullMarked;

/** The integrator of ODEs and DAEs: the methods of CVODES and IDAS. */
@NullMarked
package org.sundials4j.pure.stepper;

import org.jspecify.annotations.NullMarked;

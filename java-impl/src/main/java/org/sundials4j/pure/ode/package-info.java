/** The ODE integrator: the methods of CVODES. */
@NullMarked
package org.sundials4j.pure.ode;

import org.jspecify.annotations.NullMarked;

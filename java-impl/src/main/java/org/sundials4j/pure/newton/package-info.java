/** The linear systems of Newton's method, whatever the kind of problem. */
@NullMarked
package org.sundials4j.pure.newton;

import org.jspecify.annotations.NullMarked;

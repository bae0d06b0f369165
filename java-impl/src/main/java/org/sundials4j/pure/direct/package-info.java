/** LU factorizations. */
@NullMarked
package org.sundials4j.pure.direct;

import org.jspecify.annotations.NullMarked;

/** The handwritten native backend, on top of the generated raw layer. */
@NullMarked
package org.sundials4j.bindings;

import org.jspecify.annotations.NullMarked;

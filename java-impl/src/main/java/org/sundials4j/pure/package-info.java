/** The pure-Java backend's entry point. */
@NullMarked
package org.sundials4j.pure;

import org.jspecify.annotations.NullMarked;

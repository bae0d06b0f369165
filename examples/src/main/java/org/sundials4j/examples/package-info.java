/** Programs to copy from. */
@NullMarked
package org.sundials4j.examples;

import org.jspecify.annotations.NullMarked;

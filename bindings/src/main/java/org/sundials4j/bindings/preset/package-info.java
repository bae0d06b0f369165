/** Tells JavaCPP how to generate the raw layer from the C headers. */
@NullMarked
package org.sundials4j.bindings.preset;

import org.jspecify.annotations.NullMarked;

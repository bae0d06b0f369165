/** The library's public API, and the check that it stays compatible. */
@NullMarked
package org.sundials4j.packaging;

import org.jspecify.annotations.NullMarked;

/** What a backend implements: single steps of a method. Everything else is written once, above. */
@NullMarked
package org.sundials4j.spi;

import org.jspecify.annotations.NullMarked;

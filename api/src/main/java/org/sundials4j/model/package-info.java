/**
 * A problem and its options as a backend sees them: callbacks that are counted and guarded, with
 * difference quotients standing in for derivatives that the user did not supply.
 */
@NullMarked
package org.sundials4j.model;

import org.jspecify.annotations.NullMarked;

/** Saves the state of a stepper now and then, and replays its steps from there. */
@NullMarked
package org.sundials4j.pure.checkpoint;

import org.jspecify.annotations.NullMarked;

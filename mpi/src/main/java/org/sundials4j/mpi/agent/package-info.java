/** The jar as a Java agent. Not exported. */
@NullMarked
package org.sundials4j.mpi.agent;

import org.jspecify.annotations.NullMarked;

/** Spreads the unknowns of a problem over the ranks of an MPI job: see {@link MpiSpace}. */
@NullMarked
package org.sundials4j.mpi;

import org.jspecify.annotations.NullMarked;

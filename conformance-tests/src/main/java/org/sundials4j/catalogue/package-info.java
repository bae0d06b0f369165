/** Test problems with known answers, shared by the conformance suite and the benchmarks. */
@NullMarked
package org.sundials4j.catalogue;

import org.jspecify.annotations.NullMarked;

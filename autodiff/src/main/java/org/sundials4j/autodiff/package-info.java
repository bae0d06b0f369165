/**
 * Exact derivatives of a plain Java function. Its bytecode is traced once, along every branch, into
 * a graph of operations; the graph gives the sparsity pattern, and is compiled back into loops that
 * propagate derivatives forward and in reverse.
 */
@NullMarked
package org.sundials4j.autodiff;

import org.jspecify.annotations.NullMarked;

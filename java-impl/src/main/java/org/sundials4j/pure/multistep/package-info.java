/**
 * Variable-step, variable-order multistep formulas on a history of modified divided differences.
 *
 * <p>A step from t(n−1) to t(n) = t(n−1) + h uses ψ_i = t(n) − t(n−i) and ξ_i = ψ_i / h. The
 * history holds φ_j = ψ_1 ⋯ ψ_j u[t(n), …, t(n−j)] for some function u. Predicting and updating it
 * then cost O(q) per component at order q, a change of step size costs nothing, and a failed
 * attempt leaves it untouched.
 */
@NullMarked
package org.sundials4j.pure.multistep;

import org.jspecify.annotations.NullMarked;

package org.sundials4j.adjoint;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.sundials4j.DaeAdjointFunction;
import org.sundials4j.JacobianMatrix;
import org.sundials4j.Structure;
import org.sundials4j.model.CallGuard;
import org.sundials4j.model.DaeModel;
import org.sundials4j.model.Input;

/** The products of Kᵀ, Mᵀ and (∂F/∂p)ᵀ with a vector, where K = ∂F/∂y and M = ∂F/∂y'. */
final class DaeTranspose {
  private static final String ADJOINT = "adjointFunction";

  private final DaeModel model;
  private final ForwardPoint point;
  private final @Nullable DaeAdjointFunction adjoint;
  private final boolean tangent;
  private final @Nullable Stored ofState;
  private final @Nullable Stored ofSlope;
  private final double[] zero;
  private final double[] work;
  private final double[] moreWork;
  private final double[] ofParameters;
  private final double slopeSpeed;
  private double time;
  private double[] y = {};
  private double[] yp = {};

  /** Takes about the reciprocal of the shortest time scale. */
  DaeTranspose(DaeModel model, Scales scales, double rate, ForwardPoint point) {
    this.point = point;
    this.model = model;
    adjoint = model.problem().adjointFunction().orElse(null);
    tangent = model.problem().sensitivityFunction().isPresent();
    zero = new double[model.blocks().size()];
    work = new double[zero.length];
    moreWork = new double[zero.length];
    ofParameters = new double[scales.parameterCount()];
    // A large change in y' lifts M above the rounding of the other terms, and keeps it singular.
    slopeSpeed = 1e6 * rate;
    ofState = adjoint == null ? new Stored(scales, false) : null;
    ofSlope = adjoint == null ? new Stored(scales, true) : null;
  }

  void moveTo(double time, double[] y, double[] yp) {
    this.time = time;
    this.y = y;
    this.yp = yp;
    point.moveTo(time, y, yp);
    if (ofState != null && ofSlope != null) {
      ofState.moved();
      ofSlope.moved();
    }
  }

  /** Returns whether {@link #addMatrices} works. */
  boolean hasMatrices() {
    return adjoint == null;
  }

  /** Adds a Kᵀ + b Mᵀ, each through its own view of a matrix. */
  void addMatrices(double a, JacobianMatrix forState, double b, JacobianMatrix forSlope) {
    requireNonNull(ofState).jacobian().addTransposed(a, forState);
    requireNonNull(ofSlope).jacobian().addTransposed(b, forSlope);
  }

  /** Writes Kᵀ λ and Mᵀ λ. */
  void multiply(double[] lambda, double[] byState, double[] bySlope) {
    if (ofState != null && ofSlope != null) {
      ofState.jacobian().multiplyTransposed(lambda, byState);
      ofSlope.jacobian().multiplyTransposed(lambda, bySlope);
      return;
    }
    CallGuard guard = model.guard();
    Arrays.fill(byState, 0);
    Arrays.fill(bySlope, 0);
    Arrays.fill(ofParameters, 0);
    try {
      requireNonNull(adjoint)
          .evaluate(
              time,
              guard.lend(Input.STATE, y),
              guard.lend(Input.SLOPE, yp),
              model.parameters().lend(),
              guard.lend(Input.VECTOR, lambda),
              byState,
              bySlope,
              ofParameters);
    } catch (Throwable thrown) {
      Refusals.require(model, guard.threw(ADJOINT, time, thrown));
    }
    Refusals.require(
        model,
        guard.returned(ADJOINT, time, byState)
            && guard.returned(ADJOINT, time, bySlope)
            && guard.returned(ADJOINT, time, ofParameters));
  }

  /** Subtracts (∂F/∂p)ᵀ λ from the leading components of {@code sums}. */
  void subtractByParameters(double[] lambda, double[] sums) {
    if (ofState == null) {
      multiply(lambda, work, moreWork);
      model.space().sumEach(ofParameters, ofParameters.length);
      Vectors.add(-1, ofParameters, sums);
      return;
    }
    for (int j = 0; j < ofParameters.length; j++) {
      if (tangent) {
        Refusals.require(model, model.residual().callDerivative(j, time, y, yp, zero, zero, work));
      } else {
        ofState.partials.byParameter(j, work);
      }
      sums[j] -= model.norms().dot(lambda, work);
    }
  }

  /** K or M as a matrix: from the sensitivity function, or by differences. */
  private final class Stored {
    final StoredJacobian matrix = new StoredJacobian(model.structure(), zero.length);
    final Partials partials;
    private final Partials.Mapping mapping;
    private final JacobianAudit audit = new JacobianAudit(zero.length);
    private final double[] direction = new double[zero.length];
    private final boolean bySlope;
    private boolean current;

    Stored(Scales scales, boolean bySlope) {
      this.bySlope = bySlope;
      partials = new Partials(model, scales, zero.length, matrix.groups(), model.differences());
      mapping =
          bySlope
              ? this::withSlopeMoved
              : (t, z, p, out) -> model.residual().call(t, z, yp, p, out);
    }

    /** A function of z whose Jacobian at zero, where increments are not rounded, is M. */
    private boolean withSlopeMoved(double t, double[] z, double[] p, double[] out) {
      for (int i = 0; i < z.length; i++) {
        moreWork[i] = yp[i] + slopeSpeed * z[i];
      }
      boolean good = model.residual().call(t, y, moreWork, p, out);
      for (int i = 0; i < out.length; i++) {
        out[i] /= slopeSpeed;
      }
      return good;
    }

    void moved() {
      current = false;
      partials.moveTo(mapping, time, bySlope ? zero : y);
    }

    StoredJacobian jacobian() {
      if (!current) {
        if (tangent) {
          matrix.fill(this::alongGroup, column -> 1);
        } else {
          matrix.fill(partials::byGroup, partials::speed);
        }
        if (!(tangent && model.structure().kind() == Structure.Kind.DENSE)
            && audit.fails(matrix, partials)) {
          throw JacobianAudit.wrongStructure(time);
        }
        current = true;
      }
      return matrix;
    }

    private void alongGroup(int group, double[] out) {
      for (int column : matrix.groups()[group]) {
        direction[column] = 1;
      }
      Refusals.require(
          model,
          model
              .residual()
              .callDerivative(
                  -1, time, y, yp, bySlope ? zero : direction, bySlope ? direction : zero, out));
      Arrays.fill(direction, 0);
    }
  }
}

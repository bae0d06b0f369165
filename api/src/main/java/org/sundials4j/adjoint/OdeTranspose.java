package org.sundials4j.adjoint;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sundials4j.OdeAdjointFunction;
import org.sundials4j.OdeSensitivityFunction;
import org.sundials4j.Structure;
import org.sundials4j.model.CallGuard;
import org.sundials4j.model.Input;
import org.sundials4j.model.JacobianSource;
import org.sundials4j.model.Linearization;
import org.sundials4j.model.OdeModel;
import org.sundials4j.model.Parameters;

/** The products of (∂f/∂y)ᵀ and (∂f/∂p)ᵀ with a vector, from the best that a problem supplies. */
final class OdeTranspose {
  private static final String ADJOINT = "adjointFunction";
  private static final String SENSITIVITY = "sensitivityFunction";

  private final OdeModel model;
  private final @Nullable OdeAdjointFunction adjoint;
  private final @Nullable OdeSensitivityFunction tangent;
  private final @Nullable Stored stored;
  private final double[] ofState;
  private final double[] ofParameters;
  private double time;
  private double[] state = {};

  OdeTranspose(OdeModel model, Scales scales) {
    this.model = model;
    adjoint = model.problem().adjointFunction().orElse(null);
    tangent = model.problem().sensitivityFunction().orElse(null);
    ofState = new double[model.blocks().size()];
    ofParameters = new double[scales.parameterCount()];
    stored = adjoint == null ? new Stored(scales) : null;
  }

  void moveTo(double time, double[] state) {
    this.time = time;
    this.state = state;
    if (stored != null) {
      stored.current = false;
      stored.partials.moveTo(stored.function, time, state);
    }
  }

  /** Returns ∂f/∂y at the point, unless products with it are supplied. */
  Optional<Supplier<StoredJacobian>> matrix() {
    return Optional.ofNullable(stored).map(present -> present::jacobian);
  }

  /** Writes (∂f/∂y)ᵀ λ. */
  void byState(double[] lambda, double[] out) {
    if (stored == null) {
      callAdjoint(lambda, out);
    } else {
      stored.jacobian().multiplyTransposed(lambda, out);
    }
  }

  /** Writes (∂f/∂p)ᵀ λ into the leading components of {@code out}. */
  void byParameters(double[] lambda, double[] out) {
    if (stored == null) {
      callAdjoint(lambda, ofState);
      model.space().sumEach(ofParameters, ofParameters.length);
      System.arraycopy(ofParameters, 0, out, 0, ofParameters.length);
      return;
    }
    for (int j = 0; j < ofParameters.length; j++) {
      if (tangent == null) {
        stored.partials.byParameter(j, ofState);
      } else {
        callTangent(stored.direction, j, ofState);
      }
      out[j] = model.norms().dot(lambda, ofState);
    }
  }

  private void callAdjoint(double[] lambda, double[] byState) {
    CallGuard guard = model.guard();
    Arrays.fill(byState, 0);
    Arrays.fill(ofParameters, 0);
    try {
      requireNonNull(adjoint)
          .evaluate(
              time,
              guard.lend(Input.STATE, state),
              model.parameters().lend(),
              guard.lend(Input.VECTOR, lambda),
              byState,
              ofParameters);
    } catch (Throwable thrown) {
      Refusals.require(model, guard.threw(ADJOINT, time, thrown));
    }
    Refusals.require(
        model,
        guard.returned(ADJOINT, time, byState) && guard.returned(ADJOINT, time, ofParameters));
  }

  private void callTangent(double[] direction, int parameter, double[] out) {
    CallGuard guard = model.guard();
    Parameters parameters = model.parameters();
    Arrays.fill(out, 0);
    try {
      requireNonNull(tangent)
          .evaluate(
              time,
              guard.lend(Input.STATE, state),
              parameters.lend(),
              guard.lend(Input.VECTOR, direction),
              guard.lend(Input.PARAMETER_VECTOR, parameters.unit(parameter)),
              out);
    } catch (Throwable thrown) {
      Refusals.require(model, guard.threw(SENSITIVITY, time, thrown));
    }
    Refusals.require(model, guard.returned(SENSITIVITY, time, out));
  }

  /** ∂f/∂y as a matrix: supplied, from the sensitivity function, or by differences. */
  private final class Stored {
    final StoredJacobian matrix = new StoredJacobian(model.structure(), ofState.length);
    final Partials partials;
    final Partials.Mapping function = model.function()::call;
    final double[] direction = new double[ofState.length];
    final JacobianAudit audit = new JacobianAudit(ofState.length);
    @Nullable JacobianSource supplied =
        model.suppliesJacobian() ? JacobianSource.supplied(model, matrix.layout()) : null;
    final Linearization point = model.newLinearization();
    boolean current;

    Stored(Scales scales) {
      partials = new Partials(model, scales, ofState.length, matrix.groups(), model.differences());
    }

    StoredJacobian jacobian() {
      if (current) {
        return matrix;
      }
      if (supplied != null) {
        JacobianSource source = supplied;
        point.lend(state, direction, direction);
        Refusals.require(model, model.clock().frozenAt(time, () -> source.evaluate(point)));
        matrix.fill(source.values());
      } else if (tangent != null) {
        matrix.fill(this::alongGroup, column -> 1);
      } else {
        matrix.fill(partials::byGroup, partials::speed);
      }
      // A full matrix from the sensitivity function leaves nothing out.
      boolean inDoubt =
          supplied != null || tangent == null || model.structure().kind() != Structure.Kind.DENSE;
      if (inDoubt && audit.fails(matrix, partials)) {
        if (supplied == null) {
          throw JacobianAudit.wrongStructure(time);
        }
        System.getLogger("org.sundials4j")
            .log(
                System.Logger.Level.WARNING,
                "The jacobian is not the derivative of f near t = "
                    + time
                    + ", so the gradient does without it");
        supplied = null;
        return jacobian();
      }
      current = true;
      return matrix;
    }

    private void alongGroup(int group, double[] out) {
      for (int column : matrix.groups()[group]) {
        direction[column] = 1;
      }
      callTangent(direction, -1, out);
      Arrays.fill(direction, 0);
    }
  }
}

package org.sundials4j.bindings;

import java.util.Optional;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearStrategy;
import org.sundials4j.OdeProblem;
import org.sundials4j.Sensitivities;
import org.sundials4j.model.OdeModel;
import org.sundials4j.model.RootMatrix;
import org.sundials4j.model.RootSearch;
import org.sundials4j.spi.Engine;
import org.sundials4j.spi.RootFinder;
import org.sundials4j.spi.RootSystem;
import org.sundials4j.spi.Stepper;

/** Makes the solvers of the native backend, and knows the few things that C SUNDIALS cannot do. */
final class NativeEngine implements Engine {
  @Override
  public Stepper stepper(OdeModel model) {
    unsupported(model.problem(), model.options()).ifPresent(NativeEngine::refuse);
    return new CvodesStepper(model);
  }

  @Override
  public RootFinder rootFinder(RootSearch search) {
    unsupported(search.options()).ifPresent(NativeEngine::refuse);
    return new KinsolFinder(search);
  }

  @Override
  public RootSystem rootSystem(RootMatrix matrix) {
    return new NativeRootSystem(matrix);
  }

  static Optional<String> unsupported(OdeProblem problem, IntegratorOptions options) {
    if (options.sensitivities().corrector() == Sensitivities.Corrector.SIMULTANEOUS
        && !problem.constraints().isEmpty()) {
      return Optional.of("constraints together with the SIMULTANEOUS corrector of sensitivities");
    }
    return Optional.empty();
  }

  static Optional<String> unsupported(NonlinearOptions options) {
    if (options.strategy().kind() == NonlinearStrategy.Kind.TRUST_REGION) {
      return Optional.of("the dogleg method of the trustRegion strategy");
    }
    return options.maxStep().filter(length -> length < 1).map(length -> "a maxStep below 1");
  }

  private static void refuse(String what) {
    throw new UnsupportedOperationException(
        "C SUNDIALS cannot do " + what + "; use the java or auto backend");
  }
}

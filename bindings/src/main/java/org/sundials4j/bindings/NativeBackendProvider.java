package org.sundials4j.bindings;

import java.util.Optional;
import org.sundials4j.Backend;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.OdeProblem;
import org.sundials4j.Sensitivities;
import org.sundials4j.driver.DrivenBackend;

/** Offers the native backend. It touches no JavaCPP class until asked to load. */
public final class NativeBackendProvider implements Backend.Provider {
  @Override
  public String name() {
    return "native";
  }

  @Override
  public Backend load() {
    NativeLibrary.require();
    return new DrivenBackend(
        name(),
        model -> {
          unsupported(model.problem(), model.options())
              .ifPresent(
                  what -> {
                    throw new UnsupportedOperationException(
                        "C SUNDIALS cannot do " + what + "; use the java or auto backend");
                  });
          return new CvodesStepper(model);
        });
  }

  @Override
  public boolean supports(OdeProblem problem, IntegratorOptions options) {
    return unsupported(problem, options).isEmpty();
  }

  private static Optional<String> unsupported(OdeProblem problem, IntegratorOptions options) {
    if (options.sensitivities().corrector() == Sensitivities.Corrector.SIMULTANEOUS
        && !problem.constraints().isEmpty()) {
      return Optional.of("constraints together with the SIMULTANEOUS corrector of sensitivities");
    }
    return Optional.empty();
  }
}

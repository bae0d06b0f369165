package org.sundials4j.catalogue;

import java.util.List;
import java.util.stream.Stream;
import org.sundials4j.IntegratorOptions;

/** Every problem that the suite solves on every backend. */
public final class Catalogue {
  private Catalogue() {}

  public static List<Case> odes() {
    return Stream.of(
            IvpTestSet.cases(),
            RobertsonKinetics.cases(),
            ClosedForms.cases(),
            LargeModels.cases(),
            RobertsonTables.cases(),
            AdvectionDiffusion.cases(),
            DiurnalKinetics.cases(),
            DirectSolverDemo.cases(),
            FoodWeb.cases(),
            EthaneKinetics.cases())
        .flatMap(List::stream)
        .toList();
  }

  static IntegratorOptions.Builder tolerances(double relative, double absolute) {
    return IntegratorOptions.builder().tolerances(relative, absolute);
  }
}

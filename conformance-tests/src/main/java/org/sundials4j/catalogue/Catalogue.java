package org.sundials4j.catalogue;

import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.sundials4j.IntegratorOptions;

/** Every problem that the suite solves on every backend. */
public final class Catalogue {
  private static final Set<String> UNEVEN =
      Set.of(
          "cvfnx, staggered",
          "cvfnx, one at a time",
          "cvdemd 1, Adams, fixed point",
          "cvdemk, left, modified Gram-Schmidt",
          "cvdemk, left, classical Gram-Schmidt");

  private static final Set<String> UNRELIABLE =
      Set.of("cvfdx, simultaneous", "cvfkx, simultaneous", "ethane, sensitivities by differences");

  private Catalogue() {}

  /** Returns the cases that both backends get right with similar work. */
  public static List<Case> odes() {
    return named(name -> !UNEVEN.contains(name) && !UNRELIABLE.contains(name));
  }

  /**
   * Returns the cases that both backends get right, but in a number of steps that jumps about with
   * the tolerance, so that one backend may take several times as many as the other.
   */
  public static List<Case> unevenOdes() {
    return named(UNEVEN::contains);
  }

  /**
   * Returns the cases that show a fault in the difference quotients of the sensitivities, and are
   * left unchecked: at some tolerances cvfdx and cvfkx stop, and ethane's dy/dk5 comes out near
   * zero.
   */
  public static List<Case> unreliableOdes() {
    return named(UNRELIABLE::contains);
  }

  private static List<Case> named(Predicate<String> wanted) {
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
        .filter(each -> wanted.test(each.name()))
        .toList();
  }

  static IntegratorOptions.Builder tolerances(double relative, double absolute) {
    return IntegratorOptions.builder().tolerances(relative, absolute);
  }
}

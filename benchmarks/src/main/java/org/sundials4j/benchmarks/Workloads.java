package org.sundials4j.benchmarks;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.sundials4j.Derivatives;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.Method;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.Sensitivities;
import org.sundials4j.Structure;
import org.sundials4j.catalogue.Bratu;
import org.sundials4j.catalogue.Daes;
import org.sundials4j.catalogue.IvpTestSet;
import org.sundials4j.catalogue.LargeModels;
import org.sundials4j.catalogue.RobertsonKinetics;

/** The workloads by name. The C baseline has a twin of each. */
final class Workloads {
  private Workloads() {}

  /** Returns the rows of the speed table. */
  static Map<String, Supplier<Workload>> yardstick() {
    IntegratorOptions plain = IntegratorOptions.defaults();
    IntegratorOptions sensitive =
        plain.toBuilder()
            .sensitivities(Sensitivities.allParameters())
            .derivatives(Derivatives.DIFFERENCES) // As the twins in C.
            .build();
    Map<String, Supplier<Workload>> all = new LinkedHashMap<>();
    all.put("robertson", Workloads::robertson);
    all.put(
        "robertson-sens",
        () ->
            new IntegrationWorkload(
                RobertsonKinetics.problem(),
                sensitive.toBuilder().tolerances(1e-5, 1e-10).build(),
                4e7));
    all.put("band", () -> new IntegrationWorkload(LargeModels.brusselatorLine(500), plain, 10));
    all.put(
        "band-sens",
        () -> new IntegrationWorkload(LargeModels.brusselatorLine(500), sensitive, 10));
    all.put("dense", () -> new IntegrationWorkload(LargeModels.meanField(400), plain, 10));
    all.put(
        "krylov",
        () ->
            new IntegrationWorkload(
                LargeModels.brusselatorTorus(128),
                plain.toBuilder().linearSolver(LinearSolver.gmres()).build(),
                10));
    all.put(
        "adams",
        () ->
            new IntegrationWorkload(
                LargeModels.lorenz96(1000),
                plain.toBuilder().tolerances(1e-8, 1e-10).method(Method.adams()).build(),
                1));
    all.put(
        "robertson-dae",
        () ->
            new IntegrationWorkload(
                Daes.robertson(), plain.toBuilder().tolerances(1e-6, 1e-10).build(), 4e7));
    all.put(
        "heat-dae",
        () ->
            new IntegrationWorkload(
                Daes.heat(50).toBuilder().structure(Structure.band(50, 50)).build(), plain, 0.3));
    all.put(
        "bratu-krylov",
        () ->
            new RootWorkload(
                Bratu.problem(255),
                NonlinearOptions.builder()
                    .linearSolver(Bratu.multigridGmres(255))
                    .residualTolerance(1e-5)
                    .build()));
    return all;
  }

  static Map<String, Supplier<Workload>> all() {
    Map<String, Supplier<Workload>> all = yardstick();
    all.put("HIRES", () -> IntegrationWorkload.of(IvpTestSet.hires()));
    all.put("VDPOL", () -> IntegrationWorkload.of(IvpTestSet.vdpol()));
    all.put("PLEI", () -> IntegrationWorkload.of(IvpTestSet.plei()));
    return all;
  }

  static Workload named(String name) {
    Supplier<Workload> workload = all().get(name);
    if (workload == null) {
      throw new IllegalArgumentException(
          "unknown workload " + name + "; there are " + all().keySet());
    }
    return workload.get();
  }

  static IntegrationWorkload integration(String name) {
    return (IntegrationWorkload) named(name);
  }

  static Workload robertson() {
    return new IntegrationWorkload(
        RobertsonKinetics.problem(),
        IntegratorOptions.builder().tolerances(1e-8, 1e-14).build(),
        4e7);
  }
}

package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.Checkpoints;
import org.sundials4j.Counter;
import org.sundials4j.Event;
import org.sundials4j.ForwardPass;
import org.sundials4j.Gradient;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.Method;
import org.sundials4j.Objective;
import org.sundials4j.OdeProblem;
import org.sundials4j.Preconditioner;
import org.sundials4j.SolverException;
import org.sundials4j.StepReport;
import org.sundials4j.Sundials;
import org.sundials4j.catalogue.GradientCase;
import org.sundials4j.catalogue.LargeModels;
import org.sundials4j.catalogue.RobertsonKinetics;

/** The forward pass, its checkpoints, and backward problems that read it. */
class CheckpointTest {
  private static final Backend JAVA = Sundials.backend("java");

  static Stream<Arguments> settings() {
    return Backends.crossedWith(
        List.of(1, 7, 150, Integer.MAX_VALUE), List.of(Checkpoints.Interpolation.values()));
  }

  @ParameterizedTest
  @MethodSource("settings")
  void gradientDoesNotDependOnTheInterval(
      Backend backend, int interval, Checkpoints.Interpolation interpolation) {
    GradientCase example = GradientCase.cvadx(RobertsonKinetics.problem());
    GradientTest.assertCvadx(
        backend.gradient(
            example.problem(),
            example.options().toBuilder()
                .checkpoints(Checkpoints.every(interval).withInterpolation(interpolation))
                .build(),
            example.objective()));
  }

  @OnEachBackend
  void polynomialInterpolationKeepsUpWithAdams(Backend backend) {
    ToDoubleFunction<Checkpoints.Interpolation> error =
        interpolation -> {
          try (ForwardPass pass =
              backend.forwardPass(
                  Odes.circle().build(),
                  Odes.tight()
                      .method(Method.adams())
                      .checkpoints(Checkpoints.every(3).withInterpolation(interpolation))
                      .build(),
                  10)) {
            return IntStream.rangeClosed(0, 500)
                .mapToDouble(k -> Math.abs(pass.state(k / 50.0)[0] - Math.cos(k / 50.0)))
                .max()
                .orElseThrow();
          }
        };
    assertThat(error.applyAsDouble(Checkpoints.Interpolation.POLYNOMIAL)).isLessThan(3e-9);
    assertThat(error.applyAsDouble(Checkpoints.Interpolation.CUBIC_HERMITE)).isBetween(1e-8, 1e-5);
  }

  static Stream<Arguments> replays() {
    OdeProblem line = LargeModels.brusselatorLine(20).toBuilder().discontinuitiesAt(2).build();
    List<IntegratorOptions.Builder> options =
        List.of(
            IntegratorOptions.builder(),
            IntegratorOptions.builder().method(Method.adams()),
            IntegratorOptions.builder().linearSolver(LinearSolver.sparse()),
            IntegratorOptions.builder()
                .linearSolver(
                    LinearSolver.gmres().withLeftPreconditioner(Preconditioner.band(1, 1))));
    return Backends.crossedWith(List.of(line), options, List.of(1, 7));
  }

  @ParameterizedTest
  @MethodSource("replays")
  void replayIsBitForBit(
      Backend backend, OdeProblem problem, IntegratorOptions.Builder options, int interval) {
    List<StepReport> steps = new ArrayList<>();
    try (ForwardPass pass =
        backend.forwardPass(
            problem,
            options.checkpoints(Checkpoints.every(interval)).stepListener(steps::add).build(),
            4)) {
      // After the restart the stepper's time is shifted, so only earlier steps end at exact
      // doubles.
      List<StepReport> exact =
          new ArrayList<>(steps.stream().filter(step -> step.endTime() < 2).toList());
      Collections.shuffle(exact, new Random(1));
      assertThat(exact)
          .hasSizeGreaterThan(50)
          .allSatisfy(step -> assertThat(pass.state(step.endTime())).isEqualTo(step.end().state()));
      assertThat(pass.state(3.999999)).containsExactly(pass.trajectory().state(0), within(1e-5));
    }
  }

  @Test
  void stabilityLimitDetectionIsReplayedInJava() {
    OdeProblem problem =
        Odes.circle()
            .function(
                (t, y, p, ydot) -> {
                  ydot[0] = -50 * y[0] + 1000 * y[1] + Math.sin(t);
                  ydot[1] = -1000 * y[0] - 50 * y[1];
                })
            .build();
    IntegratorOptions options =
        IntegratorOptions.builder()
            .method(Method.bdf().withStabilityLimitDetection())
            .checkpoints(Checkpoints.every(4))
            .build();
    assertThatThrownBy(() -> Sundials.backend("native").forwardPass(problem, options, 3))
        .isInstanceOf(UnsupportedOperationException.class);
    Gradient gradient =
        Sundials.backend("auto")
            .gradient(problem, options, Objective.integral(3, (t, y, p) -> y[0]));
    assertThat(gradient.forwardStatistics().count(Counter.STABILITY_ORDER_REDUCTIONS)).isPositive();
    assertThat(gradient.byInitialState())
        .containsExactly(new double[] {50 / 1002500.0, 1000 / 1002500.0}, within(1e-7));
  }

  @OnEachBackend
  void functionThatChangesIsReportedNotReplayed(Backend backend) {
    AtomicReference<Double> speed = new AtomicReference<>(1.0);
    OdeProblem problem = Odes.integralOf(t -> Math.cos(speed.get() * t)).build();
    try (ForwardPass pass =
        backend.forwardPass(problem, Odes.tight().checkpoints(Checkpoints.every(20)).build(), 20)) {
      speed.set(30.0);
      assertThatIllegalStateException()
          .isThrownBy(() -> pass.state(5))
          .withMessageContaining("replayed");
      speed.set(1.0);
      assertThat(pass.state(5)[0]).isCloseTo(Math.sin(5), within(1e-8));
    }
  }

  @OnEachBackend
  void backwardProblemsOfAnySizeReadOnePass(Backend backend) {
    OdeProblem dosed =
        Odes.decay().event(Event.when((t, y, p) -> t - 1).then((t, y, p) -> y[0] += 1)).build();
    ForwardPass pass =
        backend.forwardPass(dosed, Odes.tight().checkpoints(Checkpoints.every(10)).build(), 2);
    try (pass) {
      double area = 2 - Math.exp(-2) - Math.exp(-1);
      OdeProblem one =
          OdeProblem.builder((t, z, p, zdot) -> zdot[0] = -pass.state(t)[0])
              .initialTime(2)
              .initialState(0)
              .build();
      assertThat(pass.solveBackward(one, Odes.tight().build(), 0).state(0)[0])
          .isCloseTo(area, within(1e-8));
      OdeProblem three =
          OdeProblem.builder((t, z, p, zdot) -> Arrays.setAll(zdot, i -> i * z[i]))
              .initialTime(1)
              .initialState(1, 1, 1)
              .quadratures(1, (t, z, p, qdot) -> qdot[0] = -z[1] * pass.state(t)[0])
              .build();
      assertThat(
              pass.solveBackward(three, Odes.tight().method(Method.adams()).build(), 0.5, 0)
                  .quadrature(1)[0])
          .isCloseTo(Math.exp(-1), within(1e-8));

      assertThatIllegalArgumentException()
          .isThrownBy(() -> pass.solveBackward(one, Odes.DEFAULTS, -0.1))
          .withMessageContaining("outside the forward pass");
      assertThatIllegalArgumentException()
          .isThrownBy(
              () -> pass.solveBackward(one.toBuilder().initialTime(3).build(), Odes.DEFAULTS, 0))
          .withMessageContaining("outside the forward pass");
      assertThatIllegalArgumentException().isThrownBy(() -> pass.state(Double.NaN));
    }
    assertThatIllegalStateException()
        .isThrownBy(() -> pass.state(1))
        .withMessageContaining("closed");
  }

  private static List<String> openFilesIn(Path folder) throws IOException {
    List<String> open = new ArrayList<>();
    try (Stream<Path> descriptors = Files.list(Path.of("/proc/self/fd"));
        Stream<Path> left = Files.list(folder)) {
      left.forEach(file -> open.add(file.toString()));
      for (Path descriptor : descriptors.toList()) {
        if (Files.isSymbolicLink(descriptor)
            && Files.readSymbolicLink(descriptor).toString().contains(".checkpoints")) {
          open.add(descriptor.toString());
        }
      }
    }
    return open;
  }

  @Test
  void fileOfCheckpointsGivesTheSameBitsAndIsRemoved(@TempDir Path folder) throws IOException {
    GradientCase example = GradientCase.advectionDiffusion();
    IntegratorOptions inMemory =
        example.options().toBuilder().checkpoints(Checkpoints.every(7)).build();
    IntegratorOptions inFile =
        inMemory.toBuilder().checkpoints(Checkpoints.every(7).inFolder(folder)).build();
    assertThat(
            Sundials.backend("auto")
                .gradient(example.problem(), inFile, example.objective())
                .byParameters())
        .isEqualTo(JAVA.gradient(example.problem(), inMemory, example.objective()).byParameters());
    try (ForwardPass pass = JAVA.forwardPass(example.problem(), inFile, 1)) {
      assertThat(pass.state(0)).isEqualTo(example.problem().initialState());
      assertThat(openFilesIn(folder)).isNotEmpty();
    }
    assertThatThrownBy(
            () ->
                JAVA.gradient(
                    example.problem(), inFile, Objective.integral(1, (t, y, p) -> Double.NaN)))
        .isInstanceOf(SolverException.class);
    assertThatThrownBy(
            () -> JAVA.forwardPass(Odes.integralOf(t -> Math.log(1 - t)).build(), inFile, 2))
        .isInstanceOf(SolverException.class);
    assertThat(openFilesIn(folder)).isEmpty();

    assertThatThrownBy(
            () ->
                Sundials.backend("native").gradient(example.problem(), inFile, example.objective()))
        .isInstanceOf(UnsupportedOperationException.class)
        .hasMessageContaining("file");
    IntegratorOptions nowhere =
        inMemory.toBuilder()
            .checkpoints(Checkpoints.every(7).inFolder(folder.resolve("absent")))
            .build();
    assertThatThrownBy(() -> JAVA.forwardPass(example.problem(), nowhere, 1))
        .isInstanceOf(UncheckedIOException.class)
        .hasMessageContaining("absent");
  }

  static final class FullDisk {
    public static void main(String[] args) throws IOException {
      Path folder = Path.of(args[0]);
      try {
        JAVA.forwardPass(
                LargeModels.brusselatorLine(200),
                IntegratorOptions.builder()
                    .checkpoints(Checkpoints.every(1).inFolder(folder))
                    .build(),
                10)
            .close();
      } catch (UncheckedIOException e) {
        System.out.print(e.getMessage() + " " + openFilesIn(folder));
      }
    }

    private FullDisk() {}
  }

  /** A limit on the size of files makes writes fail as a full disk does. */
  @Test
  void fullDiskIsReportedAndLeavesNothing(@TempDir Path folder) throws Exception {
    ChildJvm run =
        ChildJvm.run(
            List.of("sh", "-c", "ulimit -f 500; exec \"$@\"", "sh"),
            FullDisk.class,
            ChildJvm.without("bindings.*linux"),
            List.of("-Dsundials.backend=java"),
            folder.toString());
    assertThat(run.output()).contains("could not write a checkpoint in " + folder).endsWith("[]");
  }

  static final class MillionSteps {
    public static void main(String[] args) throws IOException {
      int size = 100;
      double[] start = new double[size];
      Arrays.fill(start, 1);
      OdeProblem problem =
          OdeProblem.builder((t, y, p, ydot) -> Arrays.setAll(ydot, i -> -p[0] * y[i]))
              .initialState(start)
              .parameters(1)
              .adjointFunction(
                  (t, y, p, lambda, byState, byRate) -> {
                    Arrays.setAll(byState, i -> -p[0] * lambda[i]);
                    byRate[0] = -y[0] * lambda[0];
                  })
              .build();
      IntegratorOptions options =
          IntegratorOptions.builder()
              .method(Method.adams())
              .maxStep(1e-6)
              .maxSteps(2_000_000)
              .build();
      Gradient gradient =
          Sundials.backend(args[0])
              .gradient(problem, options, Objective.terminal(1, (t, y, p) -> y[0]));
      System.out.print(
          gradient.forwardStatistics().steps()
              + " "
              + gradient.byParameters()[0]
              + " "
              + ChildJvm.peakResidentBytes());
    }

    private MillionSteps() {}
  }

  /** Keeping every step's values and slopes would take 1,600 MB. */
  @OnEachBackend
  void memoryDoesNotGrowWithTheSteps(Backend backend) throws Exception {
    ChildJvm run =
        ChildJvm.run(MillionSteps.class, path -> path, List.of("-Xmx32m"), backend.name());
    assertThat(run.exitCode()).as(run.output()).isZero();
    double[] results =
        Stream.of(run.output().split(" ", -1)).mapToDouble(Double::parseDouble).toArray();
    assertThat(results[0]).isGreaterThanOrEqualTo(1e6);
    assertThat(results[1]).isCloseTo(-Math.exp(-1), within(1e-5));
    assertThat(results[2]).as("peak resident bytes").isLessThan(200e6);
  }
}

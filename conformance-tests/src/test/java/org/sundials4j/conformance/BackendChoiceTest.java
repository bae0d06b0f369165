package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sundials4j.Constraint;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.OdeProblem;
import org.sundials4j.Sensitivities;
import org.sundials4j.SolverException;
import org.sundials4j.Sundials;
import org.sundials4j.catalogue.Case;
import org.sundials4j.catalogue.ClosedForms;

class BackendChoiceTest {
  private static final String NATIVE_JAR = "sundials4j-bindings.*linux";
  private static final String FALLBACK = "Using the Java backend, because";

  /** Solves twice on the default backend, failing once, and prints its name. */
  static final class Program {
    public static void main(String[] args) {
      Case dense = ClosedForms.heat(120);
      IntegratorOptions options =
          dense.options().toBuilder().linearSolver(LinearSolver.dense()).build();
      if (dense.references().get(0).digitsIn(dense.solve(Sundials.backend(), options)) < 5) {
        throw new AssertionError("wrong result");
      }
      try {
        Sundials.backend()
            .solve(Odes.integralOf(t -> t > 0.5 ? Double.NaN : 1).build(), Odes.DEFAULTS, 1);
      } catch (SolverException expected) {
        System.out.print(Sundials.backend().name());
      }
    }

    private Program() {}
  }

  @Test
  void namesIgnoreCaseAndSpaces() {
    assertThat(Sundials.backend(" JAVA ").name()).isEqualTo("java");
    assertThat(Sundials.backend("Native").name()).isEqualTo("native");
    assertThat(Sundials.backend("auto").name()).isEqualTo("native");
    assertThat(Sundials.backend("Cross-Check").name()).isEqualTo("cross-check");
  }

  @Test
  void unknownNameListsTheKnownOnes() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Sundials.backend("fortran"))
        .withMessageContainingAll("fortran", "auto", "native", "java", "cross-check");
  }

  @ParameterizedTest
  @ValueSource(strings = {"native", "java", "cross-check"})
  void propertyChoosesAndNothingIsPrinted(String name) throws Exception {
    assertThat(ChildJvm.run(Program.class, path -> path, List.of("-Dsundials.backend=" + name)))
        .isEqualTo(new ChildJvm(0, name));
  }

  @Test
  void nativeWorksWithoutOpenBlas() throws Exception {
    assertThat(ChildJvm.run(Program.class, ChildJvm.without("openblas"), List.of("-Xcheck:jni")))
        .isEqualTo(new ChildJvm(0, "native"));
  }

  @ParameterizedTest
  @ValueSource(strings = {NATIVE_JAR, "javacpp", "bindings"})
  void autoFallsBackAndLogsOnceWhenAJarIsMissing(String jar) throws Exception {
    ChildJvm run = ChildJvm.run(Program.class, ChildJvm.without(jar), List.of());
    assertThat(run.exitCode()).as(run.output()).isZero();
    assertThat(run.output()).containsOnlyOnce(FALLBACK).endsWith("java");
  }

  @Test
  void nativeThrowsTheCauseWhenItsJarIsMissing() throws Exception {
    ChildJvm run =
        ChildJvm.run(
            Program.class, ChildJvm.without(NATIVE_JAR), List.of("-Dsundials.backend=native"));
    assertThat(run.exitCode()).isOne();
    assertThat(run.output())
        .contains(
            "IllegalStateException: the native backend is unavailable", "UnsatisfiedLinkError");
  }

  @Test
  void unloadableLibraryFallsBackOrThrows(@TempDir Path folder) throws Exception {
    Path library =
        folder.resolve("classes/org/sundials4j/bindings/raw/linux-x86_64/libjnisundials4j.so");
    Files.createDirectories(library.getParent());
    Files.writeString(library, "not a shared library");
    UnaryOperator<Stream<String>> broken =
        path ->
            Stream.concat(
                ChildJvm.without(NATIVE_JAR).apply(path),
                Stream.of(folder.resolve("classes").toString()));
    String cache = "-Dorg.bytedeco.javacpp.cachedir=" + folder.resolve("cache");
    assertThat(ChildJvm.run(Program.class, broken, List.of(cache)).output())
        .contains(FALLBACK, "libjnisundials4j.so")
        .endsWith("java");
    assertThat(
            ChildJvm.run(Program.class, broken, List.of(cache, "-Dsundials.backend=native"))
                .output())
        .contains("IllegalStateException", "libjnisundials4j.so");
  }

  @Test
  void autoGivesJavaWhatCCannotDo() {
    OdeProblem problem = Odes.decay().constraints(Constraint.NON_NEGATIVE).build();
    IntegratorOptions options =
        Odes.tight()
            .sensitivities(
                Sensitivities.allParameters().withCorrector(Sensitivities.Corrector.SIMULTANEOUS))
            .build();
    assertThatThrownBy(() -> Sundials.backend("native").solve(problem, options, 1))
        .isInstanceOf(UnsupportedOperationException.class)
        .hasMessageContaining("SIMULTANEOUS");
    assertThat(Sundials.backend("auto").solve(problem, options, 1).sensitivity(0, 0)[0])
        .isCloseTo(-Math.exp(-1), within(1e-8));
  }
}

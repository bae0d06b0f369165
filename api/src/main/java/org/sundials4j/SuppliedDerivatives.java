package org.sundials4j;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import org.sundials4j.Experiment.Reading;
import org.sundials4j.Experiment.Remedy;

/**
 * Chooses which of the derivatives that were supplied with a problem to keep, by the names of their
 * builder methods, and notes those that it meets.
 */
final class SuppliedDerivatives {
  private final Predicate<String> keeps;
  private final List<String> met = new ArrayList<>();

  private SuppliedDerivatives(Predicate<String> keeps) {
    this.keeps = keeps;
  }

  static SuppliedDerivatives none() {
    return new SuppliedDerivatives(name -> false);
  }

  /**
   * Returns remedies that do without each supplied derivative, and then without all.
   *
   * @param select makes a call with the chosen derivatives
   * @param solve runs it
   */
  static <C> List<Remedy> remedies(
      Function<SuppliedDerivatives, C> select, Function<C, Reading> solve) {
    SuppliedDerivatives none = none();
    C bare = select.apply(none);
    List<String> names = none.met.stream().distinct().toList();
    List<Remedy> remedies = new ArrayList<>();
    for (String name : names) {
      remedies.add(
          new Remedy(
              "the supplied " + name + ": the result is right without it",
              " The supplied " + name + " may be at fault too, since the call fails without it.",
              () ->
                  solve.apply(select.apply(new SuppliedDerivatives(Predicate.not(name::equals))))));
    }
    if (names.size() > 1) {
      remedies.add(
          new Remedy(
              "more than one of the supplied "
                  + String.join(", ", names)
                  + ": the result is right without them",
              () -> solve.apply(bare)));
    }
    return remedies;
  }

  InitialValueProblem of(InitialValueProblem problem) {
    InitialValueProblem.Builder<?> builder =
        problem instanceof OdeProblem ode ? equations(ode) : equations((DaeProblem) problem);
    if (drops("derivative of the quadratures", problem.quadratureSensitivityFunction())) {
      builder.quadratures(problem.quadratureCount(), problem.quadratureFunction().orElseThrow());
    }
    if (drops("derivative of initialState", problem.initialStateDerivative())) {
      builder.initialState(problem.size(), problem.initialStateFunction().orElseThrow());
    }
    return builder.build();
  }

  private OdeProblem.Builder equations(OdeProblem problem) {
    OdeProblem.Builder builder = problem.toBuilder().function(problem.function());
    pass("adjointFunction", problem.adjointFunction(), builder::adjointFunction);
    pass("sensitivityFunction", problem.sensitivityFunction(), builder::sensitivityFunction);
    pass("jacobian", problem.jacobian(), builder::jacobian);
    pass("jacobianProduct", problem.jacobianProduct(), builder::jacobianProduct);
    return builder;
  }

  private DaeProblem.Builder equations(DaeProblem problem) {
    DaeProblem.Builder builder = problem.toBuilder().function(problem.function());
    pass("adjointFunction", problem.adjointFunction(), builder::adjointFunction);
    pass("sensitivityFunction", problem.sensitivityFunction(), builder::sensitivityFunction);
    pass("jacobian", problem.jacobian(), builder::jacobian);
    pass("jacobianProduct", problem.jacobianProduct(), builder::jacobianProduct);
    return builder;
  }

  NonlinearProblem of(NonlinearProblem problem) {
    NonlinearProblem.Builder builder = problem.toBuilder().function(problem.function());
    pass("sensitivityFunction", problem.sensitivityFunction(), builder::sensitivityFunction);
    pass("transposedProduct", problem.transposedProduct(), builder::transposedProduct);
    pass("jacobian", problem.jacobian(), builder::jacobian);
    pass("jacobianProduct", problem.jacobianProduct(), builder::jacobianProduct);
    return builder.build();
  }

  RootFunctional of(RootFunctional functional) {
    return drops("derivative of the functional", functional.derivative())
        ? RootFunctional.of(functional.value())
        : functional;
  }

  Objective of(Objective objective) {
    return objective.terms().stream().map(this::of).reduce(Objective::plus).orElseThrow();
  }

  private Objective of(Objective.Term term) {
    String name = "derivative of the objective";
    if (term instanceof Objective.Integral integral) {
      return kept(name, integral.derivative())
          .map(slope -> Objective.integral(integral.endTime(), integral.integrand(), slope))
          .orElseGet(() -> Objective.integral(integral.endTime(), integral.integrand()));
    }
    Objective.Observations sum = (Objective.Observations) term;
    return kept(name, sum.derivative())
        .map(slope -> Objective.sum(sum.times(), sum.observation(), slope))
        .orElseGet(() -> Objective.sum(sum.times(), sum.observation()));
  }

  private <T> void pass(String name, Optional<T> supplied, Consumer<T> builder) {
    kept(name, supplied).ifPresent(builder);
  }

  private boolean drops(String name, Optional<?> supplied) {
    return supplied.isPresent() && kept(name, supplied).isEmpty();
  }

  private <T> Optional<T> kept(String name, Optional<T> supplied) {
    if (supplied.isPresent()) {
      met.add(name);
    }
    return supplied.filter(unused -> keeps.test(name));
  }
}

package app;

import org.sundials4j.LinearSolver;
import org.sundials4j.OdeProblem;
import org.sundials4j.autodiff.AutoDiff;

/** Does as {@link Solve}, with exact derivatives. */
public final class Derive {
  public static void main(String[] args) {
    OdeProblem exact = AutoDiff.derive(Solve.heat(Solve.SMALL).build());
    System.out.println("jacobian=" + exact.jacobian().isPresent());
    Solve.report("derived", exact, LinearSolver.dense());
  }
}

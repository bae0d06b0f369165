package org.sundials4j.benchmarks;

import java.util.Locale;
import org.openjdk.jmh.util.ListStatistics;
import org.sundials4j.Backend;
import org.sundials4j.Ensemble;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.OdeProblem;
import org.sundials4j.Statistics;
import org.sundials4j.Sundials;
import org.sundials4j.Trajectory;
import org.sundials4j.VectorSpace;
import org.sundials4j.mpi.MpiSpace;

/**
 * Times one way of using two cores against one core, in alternate runs, and prints a table's cell.
 */
public final class ParallelRun {
  private static final int MEMBERS = 10_000;
  private static final double END = 1.5;
  private static final IntegratorOptions KRYLOV =
      IntegratorOptions.builder().linearSolver(LinearSolver.gmres()).build();

  private ParallelRun() {}

  /** Takes the way, the backend and the number of pairs. */
  public static void main(String[] args) {
    Backend backend = Sundials.backend(args[1]);
    int pairs = Integer.parseInt(args[2]);
    switch (args[0]) {
      case "ensemble" -> System.out.println(ensembles(backend, pairs));
      case "threads" ->
          System.out.println(
              compare(
                  solve(backend, SharedTorus.inOneProcess(VectorSpace.serial())),
                  solve(backend, SharedTorus.inOneProcess(VectorSpace.threaded(2))),
                  pairs));
      default -> {
        try (MpiSpace world = MpiSpace.world()) {
          String cell =
              args[0].equals("ranks") ? ranks(backend, world, pairs) : reductions(backend, world);
          if (world.rank() == 0) {
            System.out.println(cell);
          }
        }
      }
    }
  }

  private static String ensembles(Backend backend, int pairs) {
    IntegrationWorkload robertson = Workloads.integration("robertson");
    Ensemble<Trajectory> ensemble =
        Ensemble.of(backend, robertson.problem(), robertson.options(), robertson.end())
            .overParameters(MEMBERS, k -> new double[] {0.04 + 1e-6 * (double) k, 1e4, 3e7});
    return compare(
        () -> ensemble.withThreads(1).forEach(Ensemble.Member::result),
        () -> ensemble.withThreads(2).forEach(Ensemble.Member::result),
        pairs);
  }

  /** The second rank sleeps while the first solves alone. */
  private static String ranks(Backend backend, MpiSpace world, int pairs) {
    Runnable alone =
        world.rank() == 0
            ? solve(backend, SharedTorus.inOneProcess(VectorSpace.serial()))
            : () -> {};
    return compare(
        () -> {
          alone.run();
          world.sum(0);
        },
        solve(backend, SharedTorus.onRanks(world, world)),
        pairs);
  }

  private static String reductions(Backend backend, MpiSpace world) {
    CountingSpace space = new CountingSpace(world);
    Statistics work = backend.solve(SharedTorus.onRanks(world, space), KRYLOV, END).statistics();
    double steps = (double) work.steps();
    return String.format(
        Locale.ROOT,
        "%.1f, with %.1f calls of f, in %.0f steps",
        (double) space.reductions() / steps,
        (double) work.functionCalls() / steps,
        steps);
  }

  private static Runnable solve(Backend backend, OdeProblem problem) {
    return () -> backend.solve(problem, KRYLOV, END);
  }

  /** The first run on two cores only warms up. */
  private static String compare(Runnable onOne, Runnable onTwo, int pairs) {
    onTwo.run();
    ListStatistics alone = new ListStatistics();
    ListStatistics gains = new ListStatistics();
    for (int pair = 0; pair < pairs; pair++) {
      double seconds = seconds(onOne);
      alone.addValue(seconds);
      gains.addValue(seconds / seconds(onTwo));
    }
    return String.format(
        Locale.ROOT,
        "%.2f (%.2f to %.2f), from %.1f s",
        gains.getPercentile(50),
        gains.getMin(),
        gains.getMax(),
        alone.getPercentile(50));
  }

  private static double seconds(Runnable work) {
    long start = System.nanoTime();
    work.run();
    return 1e-9 * (double) (System.nanoTime() - start);
  }
}

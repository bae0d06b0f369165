package app;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.sundials4j.Backend;
import org.sundials4j.Ensemble;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.Objective;
import org.sundials4j.OdeProblem;
import org.sundials4j.Sensitivities;
import org.sundials4j.Sundials;

/** Solves y' = −k y on virtual threads, with callbacks that wait for another virtual thread. */
public final class VirtualThreads {
  private static ExecutorService threads;

  public static void main(String[] args) throws Exception {
    // By name, since this is compiled for Java 17.
    threads =
        (ExecutorService) Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
    Backend backend = Sundials.backend("java");
    OdeProblem decay =
        OdeProblem.builder((t, y, k, ydot) -> ydot[0] = -k[0] * y[0] * fetchOne())
            .initialState(1)
            .parameters(1)
            .build();
    IntegratorOptions options = IntegratorOptions.builder().tolerances(1e-8, 1e-12).build();
    IntegratorOptions sensitive =
        options.toBuilder().sensitivities(Sensitivities.allParameters()).build();
    Objective end = Objective.terminal(1, (t, y, k) -> y[0] * fetchOne());

    List<Future<?>> tasks = new ArrayList<>();
    for (int task = 0; task < 8; task++) {
      tasks.add(
          threads.submit(
              () -> {
                print("state", backend.solve(decay, options, 1).state(0)[0]);
                print("sensitivity", backend.solve(decay, sensitive, 1).sensitivity(0, 0)[0]);
                print("gradient", backend.gradient(decay, options, end).byParameters()[0]);
              }));
    }
    tasks.add(
        threads.submit(
            () ->
                Ensemble.of(backend, decay, options, 1)
                    .overParameters(8, member -> new double[] {fetchOne()})
                    .withExecutor(threads, 8)
                    .forEach(member -> print("member", member.result().state(0)[0] * fetchOne()))));
    for (Future<?> task : tasks) {
      task.get(5, TimeUnit.MINUTES);
    }
  }

  private static double fetchOne() {
    return CompletableFuture.supplyAsync(() -> 1.0, threads).join();
  }

  private static void print(String name, double value) {
    System.out.println(name + "=" + value);
  }
}

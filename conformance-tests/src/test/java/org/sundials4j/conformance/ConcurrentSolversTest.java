package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.BrokenBarrierException;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import org.sundials4j.Backend;

/** Solvers on different threads share nothing. */
class ConcurrentSolversTest {
  private static final int THREADS = 64;

  /** All solvers meet in each of their first so many callbacks, which lasts into their steps. */
  private static final int MEETINGS = 16;

  /** Tiny vectors, those long enough to queue their operations, and matrices for LAPACK. */
  private static List<Exercise> exercises() {
    List<Exercise> all = new ArrayList<>(Exercise.all(3));
    all.addAll(Exercise.all(130).subList(12, 36));
    all.addAll(Collections.nCopies(4, Exercise.FOR_LAPACK));
    return all;
  }

  @OnEachBackend
  void sixtyFourAtOnceGiveTheSameBitsAsEachAlone(Backend backend)
      throws InterruptedException, ExecutionException {
    List<Exercise> exercises = exercises();
    AtomicInteger meetings = new AtomicInteger();
    CyclicBarrier barrier = new CyclicBarrier(THREADS, meetings::incrementAndGet);
    double[] alone = new double[THREADS];
    List<Callable<Double>> solves = new ArrayList<>();
    for (int thread = 0; thread < THREADS; thread++) {
      Exercise exercise = exercises.get(thread);
      double k = 0.2 + 0.4 * thread / THREADS;
      alone[thread] = exercise.solve(backend, k, () -> {});
      exercise.check(k, alone[thread]);
      solves.add(() -> exercise.solve(backend, k, meetingAt(barrier)));
    }
    ExecutorService threads = Executors.newFixedThreadPool(THREADS);
    try {
      List<Future<Double>> together = threads.invokeAll(solves);
      for (int thread = 0; thread < THREADS; thread++) {
        assertThat(together.get(thread).get())
            .as("%s", exercises.get(thread))
            .isEqualTo(alone[thread]);
      }
    } finally {
      threads.shutdownNow();
    }
    assertThat(meetings).hasValue(MEETINGS);
  }

  private static Runnable meetingAt(CyclicBarrier barrier) {
    AtomicInteger calls = new AtomicInteger();
    return () -> {
      try {
        if (calls.getAndIncrement() < MEETINGS) {
          barrier.await(30, TimeUnit.SECONDS);
        }
      } catch (InterruptedException | BrokenBarrierException | TimeoutException e) {
        throw new AssertionError("the solvers did not all meet", e);
      }
    };
  }
}

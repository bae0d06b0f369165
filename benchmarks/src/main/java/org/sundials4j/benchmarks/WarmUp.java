package org.sundials4j.benchmarks;

import com.sun.management.OperatingSystemMXBean;
import java.lang.management.ManagementFactory;

/**
 * Warms up until the JIT compiler has gone quiet. Code that is still being compiled would be timed
 * too slow, and a busy compiler would slow down the C program as well.
 */
final class WarmUp {
  private static final double WINDOW_SECONDS = 0.3;
  private static final double QUIET_SHARE = 0.1;
  private static final int MOST_OVER_LEAST = 5;

  private WarmUp() {}

  /**
   * Repeats the work for at least so many seconds, and then for as long as other threads are busy.
   */
  static void run(Runnable work, double leastSeconds) {
    long start = System.nanoTime();
    boolean busy = true;
    while (secondsSince(start) < (busy ? MOST_OVER_LEAST : 1) * leastSeconds) {
      long window = System.nanoTime();
      long before = nanosecondsOfOtherThreads();
      do {
        work.run();
      } while (secondsSince(window) < Math.min(WINDOW_SECONDS, leastSeconds));
      busy =
          1e-9 * (double) (nanosecondsOfOtherThreads() - before)
              > QUIET_SHARE * secondsSince(window);
    }
  }

  private static long nanosecondsOfOtherThreads() {
    return ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getProcessCpuTime()
        - ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
  }

  private static double secondsSince(long start) {
    return 1e-9 * (double) (System.nanoTime() - start);
  }
}

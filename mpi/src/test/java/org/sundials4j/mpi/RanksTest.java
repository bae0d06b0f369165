package org.sundials4j.mpi;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

/** Runs all {@link OnRanks} cases in one job of each size. A case passes if every rank says so. */
@SuppressWarnings("NullAway.Init") // JUnit sets the folder.
class RanksTest {
  @TempDir Path folder;

  @TestFactory
  Stream<DynamicTest> oneRank() throws Exception {
    return results(1);
  }

  @TestFactory
  Stream<DynamicTest> twoRanks() throws Exception {
    return results(2);
  }

  /** Not a power of two, for which reductions take another path. */
  @TestFactory
  Stream<DynamicTest> threeRanks() throws Exception {
    return results(3);
  }

  @TestFactory
  Stream<DynamicTest> fourRanks() throws Exception {
    return results(4);
  }

  private Stream<DynamicTest> results(int ranks) throws Exception {
    List<RankCase> cases = RankCase.on(ranks);
    assertThat(cases).isNotEmpty();
    Job job = Job.onRanks(ranks, folder, RankCase.class, ".*");
    return Stream.concat(
        cases.stream().map(each -> dynamicTest(each.toString(), () -> check(job, ranks, each))),
        Stream.of(
            dynamicTest(
                "the job ends well",
                () -> {
                  assertThat(job.inTime()).as("ended in time").isTrue();
                  assertThat(job.exitCode()).as(job.console()).isZero();
                })));
  }

  private static void check(Job job, int ranks, RankCase each) throws IOException {
    StringBuilder complaints = new StringBuilder();
    for (int rank = 0; rank < ranks; rank++) {
      String output = job.output(rank);
      if (!output.contains(each.success())) {
        int start = output.indexOf(each.opening());
        complaints
            .append("\nrank " + rank + " of " + ranks + ": ")
            .append(
                start < 0
                    ? "never began " + each
                    : output.substring(start).split("\nBEGIN ", 2)[0]);
      }
    }
    assertThat(complaints).isEmpty();
  }
}

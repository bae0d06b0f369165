package org.sundials4j.mpi;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The space in a program that initializes or finalizes MPI itself, on two ranks. */
@SuppressWarnings("NullAway.Init") // JUnit sets the folders.
class HostTest {
  private static final String CLOSED = "the MPI space is closed, and MPI cannot be started again";

  @TempDir static Path build;
  @TempDir Path folder;

  @BeforeAll
  static void compileHost() throws Exception {
    Path include = Path.of(System.getProperty("java.home"), "include");
    List<String> command = new ArrayList<>(List.of("mpicc", "-shared", "-fPIC"));
    command.addAll(List.of("-I" + include, "-I" + include.resolve("linux")));
    command.addAll(List.of("src/test/c/host.c", "-o", build.resolve("host.so").toString()));
    assertThat(new ProcessBuilder(command).inheritIO().start().waitFor()).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"finalize", "only finalize"})
  void finalizingClosesTheSpace(String script) throws Exception {
    assertThatBothRanksPrint(script, "2.0", CLOSED, CLOSED);
  }

  @ParameterizedTest
  @ValueSource(strings = {"finalize in a hook", "finalize after the JVM", "one closes"})
  void theJobEndsWellHoweverLateTheHostFinalizes(String script) throws Exception {
    assertThatBothRanksPrint(script, "2.0");
  }

  @Test
  void closingLeavesTheHostsMpiRunning() throws Exception {
    assertThatBothRanksPrint("close", "2.0", "2");
  }

  @Test
  void aRankThatFinalizesTellsOneThatWaitsForIt() throws Exception {
    assertThat(run("one finalizes").output(0).lines())
        .containsExactly("2.0", "sent", "rank 1 has closed the MPI space or exited");
  }

  @Test
  void theSpaceCannotStartAfterTheEnd() throws Exception {
    assertThatBothRanksPrint("too late", "MPI failed: MPI has been finalized");
  }

  @ParameterizedTest
  @ValueSource(strings = {"SINGLE", "FUNNELED"})
  void belowSerializedOnlyTheMainThreadMayCall(String level) throws Exception {
    List<String> lines = run(level).output(0).lines().toList();
    assertThat(List.of(lines.get(0), lines.get(2), lines.get(3)))
        .allMatch(line -> line.startsWith("MPI provides less than MPI_THREAD_SERIALIZED"));
    assertThat(List.of(lines.get(1), lines.get(4))).containsOnly("2.0");
  }

  @Test
  void atSerializedAnyThreadMayCall() throws Exception {
    assertThatBothRanksPrint("SERIALIZED", "2", "2.0", "2.0", "closed", CLOSED);
  }

  @ParameterizedTest
  @ValueSource(strings = {"exit", "close elsewhere"})
  void theSpaceFinalizesOnTheThreadThatInitialized(String script) throws Exception {
    assertThatBothRanksPrint(script, "finalized on the main thread");
  }

  private void assertThatBothRanksPrint(String script, String... lines) throws Exception {
    Job job = run(script);
    assertThat(job.output(0).lines()).containsExactly(lines);
    assertThat(job.output(1).lines()).containsExactly(lines);
  }

  private Job run(String script) throws Exception {
    Job job = Job.onRanks(2, folder, Host.class, script, "-Dhost=" + build.resolve("host.so"));
    assertThat(job.exitCode()).as(job.console()).isZero();
    return job;
  }

  static final class Host {
    private static final List<String> LEVELS = List.of("SINGLE", "FUNNELED", "SERIALIZED");

    private Host() {}

    public static void main(String[] args) {
      System.load(System.getProperty("host"));
      String script = args[0];
      switch (script) {
        case "SINGLE", "FUNNELED", "SERIALIZED" -> useTwoThreads(LEVELS.indexOf(script));
        case "exit", "close elsewhere" -> {
          MpiSpace world = MpiSpace.world();
          watchFinalize();
          if (script.equals("close elsewhere")) {
            CompletableFuture.runAsync(world::close).join();
          }
        }
        case "too late" -> {
          initialize(0);
          finish();
          print(MpiSpace::world);
        }
        default -> {
          if (!script.equals("only finalize")) {
            initialize(0);
          }
          print(() -> MpiSpace.world().sum(1));
          end(script, MpiSpace.world());
        }
      }
    }

    private static void end(String script, MpiSpace world) {
      switch (script) {
        case "finalize in a hook" -> Runtime.getRuntime().addShutdownHook(new Thread(Host::finish));
        case "finalize after the JVM" -> finishAfterTheJvm();
        case "close" -> {
          world.close();
          print(Host::countRanks);
          finish();
        }
        case "one closes" -> {
          if (world.rank() == 0) {
            world.close();
          }
          finish();
        }
        case "one finalizes" -> {
          if (world.rank() == 0) {
            // The sender of so long a message waits until it is read.
            world.exchange(1, new double[1_000_000], MpiSpace.NOBODY, new double[0]);
            print(() -> "sent");
            print(() -> world.sum(1));
          }
          finish();
        }
        default -> {
          finish();
          print(() -> world.sum(1));
          print(MpiSpace::world);
          world.close();
        }
      }
    }

    private static void useTwoThreads(int level) {
      initialize(level);
      printElsewhere(() -> MpiSpace.world().size());
      print(() -> MpiSpace.world().sum(1));
      printElsewhere(() -> MpiSpace.world().sum(1));
      printElsewhere(
          () -> {
            MpiSpace.world().close();
            return "closed";
          });
      print(() -> MpiSpace.world().sum(1));
      finish();
    }

    private static void printElsewhere(Supplier<Object> call) {
      CompletableFuture.runAsync(() -> print(call)).join();
    }

    private static void print(Supplier<Object> call) {
      try {
        System.out.println(call.get());
      } catch (IllegalStateException e) {
        System.out.println(e.getMessage());
      }
    }

    private static native void initialize(int level);

    private static native int countRanks();

    private static native void finish();

    private static native void finishAfterTheJvm();

    private static native void watchFinalize();
  }
}

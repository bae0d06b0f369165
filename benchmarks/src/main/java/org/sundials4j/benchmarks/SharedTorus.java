package org.sundials4j.benchmarks;

import java.util.Arrays;
import java.util.function.Consumer;
import org.sundials4j.OdeProblem;
import org.sundials4j.VectorSpace;
import org.sundials4j.mpi.MpiSpace;
import org.sundials4j.mpi.Share;

/** The Brusselator on a torus with a million unknowns, stored cell by cell, and shared by rows. */
final class SharedTorus {
  private static final int SIDE = 708;
  private static final int ROW = 2 * SIDE;

  /** That of the krylov workload, for the same work in a step. */
  private static final double DIFFUSION = 0.002 * 128 * 128;

  private final int rows;
  private final double[] above = new double[ROW];
  private final double[] below = new double[ROW];

  private SharedTorus(int rows) {
    this.rows = rows;
  }

  static OdeProblem inOneProcess(VectorSpace space) {
    SharedTorus torus = new SharedTorus(SIDE);
    return torus.problem(
        0,
        space,
        y -> {
          System.arraycopy(y, y.length - ROW, torus.above, 0, ROW);
          System.arraycopy(y, 0, torus.below, 0, ROW);
        });
  }

  /** Returns this rank's part, whose solver reduces in {@code space}. */
  static OdeProblem onRanks(MpiSpace world, VectorSpace space) {
    Share mine = world.share(SIDE);
    SharedTorus torus = new SharedTorus(mine.count());
    int next = (world.rank() + 1) % world.size();
    int previous = (world.rank() + world.size() - 1) % world.size();
    return torus.problem(
        mine.start(),
        space,
        y -> {
          world.exchange(next, y, y.length - ROW, previous, torus.above, 0, ROW);
          world.exchange(previous, y, 0, next, torus.below, 0, ROW);
        });
  }

  private OdeProblem problem(int firstRow, VectorSpace space, Consumer<double[]> fetchNeighbours) {
    double[] start = new double[rows * ROW];
    Arrays.setAll(
        start,
        k ->
            k % 2 == 0
                ? 1 + Math.sin(2 * Math.PI * (firstRow + Math.floorDiv(k, ROW)) / SIDE) / 2
                : 3 + Math.cos(Math.PI * (k % ROW) / SIDE));
    return OdeProblem.builder(
            (t, y, p, ydot) -> {
              fetchNeighbours.accept(y);
              space.forEachRange(
                  rows,
                  (from, to) -> {
                    for (int row = from; row < to; row++) {
                      rates(row, y, p, ydot);
                    }
                  });
            })
        .initialState(start)
        .parameters(1, 3.4)
        .vectorSpace(space)
        .build();
  }

  private void rates(int row, double[] y, double[] p, double[] ydot) {
    int first = row * ROW;
    double[] north = row > 0 ? y : above;
    double[] south = row < rows - 1 ? y : below;
    int inNorth = row > 0 ? first - ROW : 0;
    int inSouth = row < rows - 1 ? first + ROW : 0;
    for (int k = 0; k < ROW; k += 2) {
      int west = first + (k > 0 ? k - 2 : ROW - 2);
      int east = first + (k < ROW - 2 ? k + 2 : 0);
      double u = y[first + k];
      double v = y[first + k + 1];
      double uAround = y[west] + y[east] + north[inNorth + k] + south[inSouth + k] - 4 * u;
      double vAround =
          y[west + 1] + y[east + 1] + north[inNorth + k + 1] + south[inSouth + k + 1] - 4 * v;
      ydot[first + k] = p[0] + u * u * v - (p[1] + 1) * u + DIFFUSION * uAround;
      ydot[first + k + 1] = p[1] * u - u * u * v + DIFFUSION * vAround;
    }
  }
}

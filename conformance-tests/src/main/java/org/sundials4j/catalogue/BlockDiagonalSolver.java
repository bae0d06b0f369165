package org.sundials4j.catalogue;

import java.util.Arrays;
import org.sundials4j.NewtonMatrix;
import org.sundials4j.RecoverableException;
import org.sundials4j.SystemSolver;

/**
 * Solves with I − γ B, where B couples only the species of one cell. The cells are in groups that
 * share a block. The blocks of B are saved, so that a change in γ alone costs no evaluation.
 */
public final class BlockDiagonalSolver implements SystemSolver {
  /** Evaluates the blocks of B. */
  @FunctionalInterface
  public interface Blocks {
    /** Writes every entry of one group's block. */
    void evaluate(NewtonMatrix matrix, int group, double[][] block);
  }

  private final int species;
  private final int[] groupOfCell;
  private final Blocks blocks;
  private final double[][][] saved;
  // For each group the rows of [I − γ B | I], which elimination turns into [I | inverse].
  private final double[][][] augmented;
  private final double[] cellValues;

  /** Makes a solver for unknowns stored cell by cell, with the groups numbered from 0. */
  public BlockDiagonalSolver(int species, int[] groupOfCell, Blocks blocks) {
    int groups = Arrays.stream(groupOfCell).max().orElse(-1) + 1;
    this.species = species;
    this.groupOfCell = groupOfCell.clone();
    this.blocks = blocks;
    saved = new double[groups][species][species];
    augmented = new double[groups][species][2 * species];
    cellValues = new double[species];
  }

  @Override
  public void setUp(NewtonMatrix matrix, boolean refreshJacobian) {
    for (int group = 0; refreshJacobian && group < saved.length; group++) {
      blocks.evaluate(matrix, group, saved[group]);
    }
    for (int group = 0; group < saved.length; group++) {
      double[][] rows = augmented[group];
      for (int i = 0; i < species; i++) {
        for (int j = 0; j < species; j++) {
          double identity = i == j ? 1 : 0;
          rows[i][j] =
              identity
                  - matrix.gamma()
                      * (matrix.isTransposed() ? saved[group][j][i] : saved[group][i][j]);
          rows[i][species + j] = identity;
        }
      }
      eliminate(rows);
    }
  }

  @Override
  public void solve(NewtonMatrix matrix, double[] vector) {
    for (int cell = 0; cell < groupOfCell.length; cell++) {
      double[][] rows = augmented[groupOfCell[cell]];
      System.arraycopy(vector, cell * species, cellValues, 0, species);
      for (int i = 0; i < species; i++) {
        double sum = 0;
        for (int j = 0; j < species; j++) {
          sum += rows[i][species + j] * cellValues[j];
        }
        vector[cell * species + i] = sum;
      }
    }
  }

  /** Gauss-Jordan elimination with partial pivoting. */
  private static void eliminate(double[][] rows) {
    for (int k = 0; k < rows.length; k++) {
      double[] pivotRow = raisePivot(rows, k);
      double pivot = pivotRow[k];
      if (pivot == 0) {
        throw new RecoverableException("a diagonal block is singular");
      }
      for (int j = k; j < pivotRow.length; j++) {
        pivotRow[j] /= pivot;
      }
      for (int i = 0; i < rows.length; i++) {
        double multiplier = i == k ? 0 : rows[i][k];
        for (int j = k; j < pivotRow.length; j++) {
          rows[i][j] -= multiplier * pivotRow[j];
        }
      }
    }
  }

  private static double[] raisePivot(double[][] rows, int k) {
    for (int i = k + 1; i < rows.length; i++) {
      if (Math.abs(rows[i][k]) > Math.abs(rows[k][k])) {
        double[] larger = rows[i];
        rows[i] = rows[k];
        rows[k] = larger;
      }
    }
    return rows[k];
  }
}

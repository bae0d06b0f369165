package org.sundials4j.catalogue;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import org.sundials4j.KrylovSolver;
import org.sundials4j.KrylovSolver.GramSchmidt;
import org.sundials4j.LinearSolver;
import org.sundials4j.NewtonMatrix;
import org.sundials4j.OdeProblem;
import org.sundials4j.Preconditioner;
import org.sundials4j.Structure;
import org.sundials4j.SystemSolver;

/**
 * Three prey and three predators that interact and diffuse on the unit square: the example cvdemk
 * of the CVODES user guide. The model is Brown and Hindmarsh's (Appl. Math. Comput. 31, 1989), with
 * the constants that SUNDIALS distributes.
 *
 * <pre>
 * prey:      c' = Dprey Δc + c ( b (1 + α x y) − a c − g Σ predators)
 * predators: c' = Dpred Δc + c (−b (1 + α x y) − a c + e Σ prey)
 * </pre>
 *
 * The normal derivatives are zero. The parameters are (a, b, e, g, α, Dprey, Dpred).
 */
public final class FoodWeb {
  private static final int CROWDING = 0;
  private static final int GROWTH = 1;
  private static final int FEEDING = 2;
  private static final int PREDATION = 3;
  private static final int ALPHA = 4;
  private static final int PREY_DIFFUSION = 5;
  private static final int PREDATOR_DIFFUSION = 6;

  private static final int PREY = 3;
  private static final int SPECIES = 2 * PREY;
  private static final int SWEEPS = 5;
  private static final int SIDE = 6;

  private FoodWeb() {}

  static List<Case> cases() {
    Preconditioner product = product(SIDE, 2);
    List<Case> cases = new ArrayList<>();
    for (GramSchmidt kind : GramSchmidt.values()) {
      KrylovSolver gmres = LinearSolver.gmres().withGramSchmidt(kind);
      String name = kind.name().toLowerCase(Locale.ROOT) + " Gram-Schmidt";
      cases.add(solving("left, " + name, gmres.withLeftPreconditioner(product)));
      cases.add(solving("right, " + name, gmres.withRightPreconditioner(product)));
    }
    return cases;
  }

  /**
   * Returns the problem in central differences on side × side points, stored row by row from the
   * bottom, with the prey and then the predators of a point together. The example's side is 6.
   */
  public static OdeProblem problem(int side) {
    MirroredGrid grid = new MirroredGrid(side, SPECIES);
    double[] start = new double[grid.size()];
    Arrays.setAll(
        start,
        at ->
            10
                + (at % SPECIES + 1)
                    * hump(grid.position(grid.column(at)))
                    * hump(grid.position(grid.row(at))));
    return OdeProblem.builder(
            (t, c, p, cdot) -> {
              for (int at = 0; at < c.length; at++) {
                cdot[at] =
                    exchange(grid, at, p) * (neighbours(grid, at, c) - 4 * c[at])
                        + c[at] * growthRate(grid, at, c, p);
              }
            })
        .initialState(start)
        .parameters(1, 1, 1e4, 0.5e-6, 1, 1, 0.5)
        .build();
  }

  /** Returns the problem with its sparsity pattern, which makes a gradient's differences cheap. */
  public static OdeProblem withPattern(int side) {
    MirroredGrid grid = new MirroredGrid(side, SPECIES);
    int[][] pattern = new int[grid.size()][];
    Arrays.setAll(
        pattern,
        at ->
            IntStream.concat(
                    IntStream.of(grid.west(at), grid.east(at), grid.south(at), grid.north(at)),
                    IntStream.range(0, SPECIES).map(other -> at - at % SPECIES + other))
                .toArray());
    return problem(side).toBuilder().structure(Structure.sparse(pattern)).build();
  }

  /**
   * Returns the preconditioner (I − γ J_diffusion)(I − γ J_interaction). The first factor is
   * inverted roughly, by Gauss-Seidel sweeps. For the second the square is cut into groups × groups
   * patches, each of which uses the block of its middle point throughout.
   */
  public static Preconditioner product(int side, int groups) {
    if (groups < 1 || groups > side) {
      throw new IllegalArgumentException("groups must be from 1 to " + side + ", but is " + groups);
    }
    MirroredGrid grid = new MirroredGrid(side, SPECIES);
    return Preconditioner.custom(() -> new Product(grid, groups));
  }

  private static double hump(double position) {
    return Math.pow(4 * position * (1 - position), 2);
  }

  private static boolean isPrey(int at) {
    return at % SPECIES < PREY;
  }

  /** Returns D / Δx². */
  private static double exchange(MirroredGrid grid, int at, double[] p) {
    return p[isPrey(at) ? PREY_DIFFUSION : PREDATOR_DIFFUSION]
        * (grid.side() - 1)
        * (grid.side() - 1);
  }

  private static double neighbours(MirroredGrid grid, int at, double[] c) {
    return c[grid.west(at)] + c[grid.east(at)] + c[grid.south(at)] + c[grid.north(at)];
  }

  private static double growthRate(MirroredGrid grid, int at, double[] c, double[] p) {
    double xy = grid.position(grid.column(at)) * grid.position(grid.row(at));
    double rate = (isPrey(at) ? 1 : -1) * p[GROWTH] * (1 + p[ALPHA] * xy);
    int species = at % SPECIES;
    for (int other = 0; other < SPECIES; other++) {
      rate += interaction(species, other, p) * c[at - species + other];
    }
    return rate;
  }

  /** Returns the effect of another species on the growth rate of one. */
  private static double interaction(int species, int other, double[] p) {
    if (isPrey(species) == isPrey(other)) {
      return species == other ? -p[CROWDING] : 0;
    }
    return isPrey(species) ? -p[PREDATION] : p[FEEDING];
  }

  private static Case solving(String variant, KrylovSolver solver) {
    return Case.of(
        "cvdemk, " + variant,
        problem(SIDE),
        Catalogue.tolerances(1e-8, 1e-8).linearSolver(solver).build(),
        ReferenceTable.read("cvdemk", "cvdemk-printed"));
  }

  private static final class Product implements SystemSolver {
    private final MirroredGrid grid;
    private final int groups;
    private final BlockDiagonalSolver interactions;
    private final double[] rightSide;

    Product(MirroredGrid grid, int groups) {
      this.grid = grid;
      this.groups = groups;
      int[] groupOfCell = new int[grid.cells()];
      Arrays.setAll(
          groupOfCell, cell -> patch(cell / grid.side()) * groups + patch(cell % grid.side()));
      interactions = new BlockDiagonalSolver(SPECIES, groupOfCell, this::interactionBlock);
      rightSide = new double[grid.size()];
    }

    @Override
    public void setUp(NewtonMatrix matrix, boolean refreshJacobian) {
      interactions.setUp(matrix, refreshJacobian);
    }

    @Override
    public void solve(NewtonMatrix matrix, double[] vector) {
      double[] p = matrix.parameters();
      double gamma = matrix.gamma();
      System.arraycopy(vector, 0, rightSide, 0, rightSide.length);
      Arrays.fill(vector, 0);
      for (int sweep = 0; sweep < SWEEPS; sweep++) {
        for (int at = 0; at < vector.length; at++) {
          double coupling = gamma * exchange(grid, at, p);
          vector[at] =
              (rightSide[at] + coupling * neighbours(grid, at, vector)) / (1 + 4 * coupling);
        }
      }
      interactions.solve(matrix, vector); // For a transposed matrix the order matters little.
    }

    private int patch(int line) {
      return line * groups / grid.side();
    }

    private int middle(int patch) {
      return (2 * patch + 1) * grid.side() / (2 * groups);
    }

    private void interactionBlock(NewtonMatrix matrix, int group, double[][] block) {
      double[] c = matrix.state();
      double[] p = matrix.parameters();
      int first = grid.index(middle(group % groups), middle(group / groups));
      for (int i = 0; i < SPECIES; i++) {
        for (int j = 0; j < SPECIES; j++) {
          block[i][j] = c[first + i] * interaction(i, j, p);
        }
        block[i][i] += growthRate(grid, first + i, c, p);
      }
    }
  }
}

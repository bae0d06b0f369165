package org.sundials4j.catalogue;

import java.io.Serializable;

/**
 * A square grid of cells, stored row by row from the bottom with the species of a cell together. An
 * edge cell's missing neighbour is the mirror image of the opposite one, which makes the normal
 * derivative zero. Arguments and neighbours are indices of unknowns.
 */
record MirroredGrid(int side, int species) implements Serializable {
  MirroredGrid {
    if (side < 2) {
      throw new IllegalArgumentException("side must be at least 2, but is " + side);
    }
  }

  int cells() {
    return side * side;
  }

  int size() {
    return cells() * species;
  }

  int index(int column, int row) {
    return (row * side + column) * species;
  }

  int column(int at) {
    return at / species % side;
  }

  int row(int at) {
    return at / species / side;
  }

  /** Returns where a row or column lies, from 0 at the first to 1 at the last. */
  double position(double line) {
    return line / (side - 1);
  }

  int west(int at) {
    return column(at) > 0 ? at - species : at + species;
  }

  int east(int at) {
    return column(at) < side - 1 ? at + species : at - species;
  }

  int south(int at) {
    return row(at) > 0 ? at - side * species : at + side * species;
  }

  int north(int at) {
    return row(at) < side - 1 ? at + side * species : at - side * species;
  }
}

package org.sundials4j.autodiff.trace;

import org.sundials4j.autodiff.graph.Node;

/** One way through a method: its variables, its operand stack and where it has got to. */
final class Route {
  /** Stops an instruction that found a {@link Values.Choice} where it needs to know the value. */
  static final class Undecided extends RuntimeException {
    private static final long serialVersionUID = 1;

    final int slot;

    Undecided(int slot) {
      super(null, null, false, false);
      this.slot = slot;
    }
  }

  /** Ends a route on which the function throws. */
  static final class Ended extends RuntimeException {
    private static final long serialVersionUID = 1;

    Ended() {
      super(null, null, false, false);
    }
  }

  /** The local variables and then the stack. A long or a double takes two, as in the JVM. */
  final Object[] slots;

  int top;
  int at;
  Layer layer;

  /** Whether the last jump went back to the start of a loop. */
  boolean turned;

  /** How many routes have been joined into this one since it last moved. */
  int weight;

  Route(Object[] slots, int top, int at, Layer layer) {
    this.slots = slots;
    this.top = top;
    this.at = at;
    this.layer = layer;
  }

  /** Returns a copy that goes on where a condition holds. */
  Route branch(Node condition) {
    return new Route(slots.clone(), top, at, layer.branch(condition));
  }

  void push(Object value, int size) {
    for (int k = 0; k < size; k++) {
      slots[top++] = k == 0 ? value : Values.Mark.NOTHING;
    }
  }

  /** Takes a value that is only to be moved. */
  Object pop(int size) {
    top -= size;
    return size == 0 ? Values.Mark.NOTHING : slots[top];
  }

  /** Takes a value that is to be looked at. */
  Object take(int size) {
    top -= size;
    return decided(top);
  }

  Object decided(int slot) {
    if (slots[slot] instanceof Values.Choice) {
      throw new Undecided(slot);
    }
    return slots[slot];
  }

  /** Returns what runs the instruction again, for each of the values that a slot may have. */
  Undecided retry(int slot, Object choice) {
    slots[slot] = choice;
    return new Undecided(slot);
  }

  /** Copies the top {@code count} slots to below the {@code skipped} slots under them. */
  void duplicate(int count, int skipped) {
    int start = top - count - skipped;
    System.arraycopy(slots, start, slots, start + count, count + skipped);
    System.arraycopy(slots, top, slots, start, count);
    top += count;
  }
}

package org.sundials4j.autodiff.graph;

import org.objectweb.asm.Opcodes;

/** The operations that {@link Math} lacks. Generated code calls them. A truth value is 0 or 1. */
public final class Primitives {
  private Primitives() {}

  public static double add(double a, double b) {
    return a + b;
  }

  public static double subtract(double a, double b) {
    return a - b;
  }

  public static double multiply(double a, double b) {
    return a * b;
  }

  public static double divide(double a, double b) {
    return a / b;
  }

  public static double remainder(double a, double b) {
    return a % b;
  }

  public static double negate(double a) {
    return -a;
  }

  public static double copy(double a) {
    return a;
  }

  /** The product of the chain rule, in which zero outweighs infinity and NaN. */
  public static double scale(double a, double b) {
    double product = a * b;
    return Double.isNaN(product) && (a == 0 || b == 0) ? 0 : product;
  }

  public static double select(int condition, double ifTrue, double ifFalse) {
    return condition != 0 ? ifTrue : ifFalse;
  }

  public static int less(double a, double b) {
    return a < b ? 1 : 0;
  }

  public static int atMost(double a, double b) {
    return a <= b ? 1 : 0;
  }

  public static int equal(double a, double b) {
    return a == b ? 1 : 0;
  }

  public static int not(int a) {
    return 1 - a;
  }

  public static int and(int a, int b) {
    return a & b;
  }

  public static int or(int a, int b) {
    return a | b;
  }

  public static int toInt(double a) {
    return (int) a;
  }

  public static long toLong(double a) {
    return (long) a;
  }

  public static int lowBits(double a) {
    return (int) (long) a;
  }

  /** Keeps an index inside its table, as a branch that is not taken might not. */
  public static int clampIndex(int index, int length) {
    return Math.max(0, Math.min(index, length - 1));
  }

  public static int position(int start, int index) {
    return start + index;
  }

  public static int inexact(double whole) {
    return Math.abs(whole) >= 0x1p53 ? 1 : 0;
  }

  /** Does what an instruction does to one or two ints, except that division by zero gives zero. */
  public static int integer(int opcode, int a, int b) {
    return switch (opcode) {
      case Opcodes.ISHL -> a << b;
      case Opcodes.ISHR -> a >> b;
      case Opcodes.IUSHR -> a >>> b;
      case Opcodes.I2B -> (byte) a;
      case Opcodes.I2C -> (char) a;
      case Opcodes.I2S -> (short) a;
      default -> (int) whole(opcode, a, b);
    };
  }

  /** Does to longs what the instruction does to ints. */
  public static long whole(int opcode, long a, long b) {
    return switch (opcode) {
      case Opcodes.IADD -> a + b;
      case Opcodes.ISUB -> a - b;
      case Opcodes.IMUL -> a * b;
      case Opcodes.IDIV -> b == 0 ? 0 : a / b;
      case Opcodes.IREM -> b == 0 ? 0 : a % b;
      case Opcodes.INEG -> -a;
      case Opcodes.ISHL -> a << b;
      case Opcodes.ISHR -> a >> b;
      case Opcodes.IUSHR -> a >>> b;
      case Opcodes.IAND -> a & b;
      case Opcodes.IOR -> a | b;
      case Opcodes.IXOR -> a ^ b;
      default -> throw new IllegalArgumentException("opcode " + opcode);
    };
  }
}

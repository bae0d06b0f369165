package org.sundials4j.autodiff.graph;

import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.Set;
import java.util.stream.Stream;

/**
 * An elementary operation: a pure static method that never throws. Its integer arguments and result
 * are carried in doubles.
 *
 * @param gauged a bit for the result and then each operand whose derivative is scaled, as {@link
 *     ExponentRange} describes
 */
public record Op(Method method, int gauged) {
  public static final Op ADD = own("add");
  public static final Op SUBTRACT = own("subtract");
  public static final Op MULTIPLY = own("multiply");
  public static final Op DIVIDE = own("divide");
  public static final Op REMAINDER = own("remainder");
  public static final Op NEGATE = own("negate");
  public static final Op COPY = own("copy");
  public static final Op SCALE = own("scale");
  public static final Op SELECT = own("select");
  public static final Op LESS = own("less");
  public static final Op AT_MOST = own("atMost");
  public static final Op EQUAL = own("equal");
  public static final Op NOT = own("not");
  public static final Op AND = own("and");
  public static final Op OR = own("or");
  public static final Op TO_INT = own("toInt");
  public static final Op TO_LONG = own("toLong");
  public static final Op LOW_BITS = own("lowBits");
  public static final Op INTEGER = own("integer");
  public static final Op WHOLE = own("whole");
  public static final Op INEXACT = own("inexact");
  public static final Op CLAMP_INDEX = own("clampIndex");

  /** The entry of {@link Graph#tables()} at the position that the method returns. */
  public static final Op LOOK_UP = own("position");

  static final Op ZERO_PRODUCT = own("zeroProduct");
  static final Op LARGER = own("larger");
  static final Op SMALLER = own("smaller");
  static final Op MAGNITUDE = own("magnitude");
  static final Op SIGNED = own("signed");
  static final Op LEAD = own("lead");
  static final Op SIGN_AHEAD = own("signAhead");
  static final Op GAUGED_QUOTIENT = own("gaugedQuotient");
  static final Op POWER_SLOPE = own("powerSlope");

  /** Parts of derivatives, which are not differentiated in their turn, and a signed zero. */
  private static final Set<String> PASSIVE =
      Set.of("scale", "lead", "signAhead", "gaugedQuotient", "powerSlope", "zeroProduct");

  /** The operation of a method, with plain derivatives. */
  public Op(Method method) {
    this(method, 0);
  }

  private static Op own(String name) {
    return new Op(
        Stream.of(Primitives.class.getMethods())
            .filter(method -> method.getName().equals(name))
            .findFirst()
            .orElseThrow());
  }

  static Op math(String name, int arity) {
    Class<?>[] types = new Class<?>[arity];
    Arrays.fill(types, double.class);
    try {
      return new Op(Math.class.getMethod(name, types));
    } catch (NoSuchMethodException e) {
      throw new IllegalStateException(e);
    }
  }

  String name() {
    return method.getName();
  }

  Op gaugingResult() {
    return new Op(method, gauged | 1);
  }

  Op gauging(int operand) {
    return new Op(method, gauged | (2 << operand));
  }

  boolean gaugesResult() {
    return (gauged & 1) != 0;
  }

  boolean gauges(int operand) {
    return (gauged & (2 << operand)) != 0;
  }

  /** Tells whether the result has no derivative, as when it is constant between jumps. */
  boolean isPassive() {
    return method.getReturnType() != double.class
        || Calculus.STEPS.contains(name())
        || PASSIVE.contains(name());
  }

  double evaluate(Node[] constants) {
    Class<?>[] types = method.getParameterTypes();
    Object[] arguments = new Object[types.length];
    for (int k = 0; k < types.length; k++) {
      double value = constants[k].value();
      arguments[k] =
          switch (types[k].getName()) {
            case "int" -> (Object) (int) value;
            case "long" -> (Object) (long) value;
            default -> (Object) value;
          };
    }
    try {
      return ((Number) method.invoke(null, arguments)).doubleValue();
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }
}

package org.sundials4j.autodiff.trace;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.sundials4j.autodiff.graph.Dimensions;
import org.sundials4j.autodiff.graph.Node;

/** Notes what a trace reads of the user's objects, and turns the doubles there into inputs. */
final class CaptureLog implements Heap.Reader {
  private final Tracer tracer;
  private final int firstInput;
  private final int longestData;
  private final List<Captured> objects = new ArrayList<>();
  private final Map<Instance, Integer> numbers = new HashMap<>();
  private final Map<Instance, Object> closures = new HashMap<>();
  private int data;

  /** The length of the longest array of data, 1 if there are only scalars, or else 0. */
  int longest;

  /** How many of the values that were read are constants of the graph. */
  int constants;

  /**
   * Starts with nothing read.
   *
   * @param longestData the longest array whose elements become inputs; with 0 not even scalars do
   */
  CaptureLog(Tracer tracer, Dimensions dimensions, int longestData) {
    this.tracer = tracer;
    this.longestData = longestData;
    firstInput = dimensions.start(dimensions.inputs().size());
  }

  static boolean hasArguments(Class<?> type) {
    return Lambdas.isLambda(type) && Serializable.class.isAssignableFrom(type);
  }

  /** Returns what stands for the traced function. */
  Object begin(Instance function) {
    return reach(function);
  }

  @Override
  public Object read(Instance owner, int slot, Object value) {
    if (!numbers.containsKey(owner)) {
      // Static fields, or an object that came out of a collection.
      number(owner).only = owner.original;
    }
    Captured captured = number(owner);
    if (captured.kind == Captured.Kind.OPAQUE) {
      return value;
    }
    Object original = requireNonNull(owner.original);
    int length = captured.kind == Captured.Kind.ARRAY ? owner.slots.length : 1;
    if (value instanceof Instance instance) {
      Object reached = reach(instance);
      captured.add(original, slot, new Captured.Reference(requireNonNull(numbers.get(instance))));
      return reached;
    } else if (value instanceof Double && length <= longestData) {
      longest = Math.max(longest, length);
      captured.add(original, slot, new Captured.Datum(data));
      return tracer.graph.input(firstInput + data++, 0);
    }
    constants++;
    captured.add(original, slot, value);
    return value;
  }

  /** A lambda is opened at once, as its arguments would otherwise be read past this log. */
  private Object reach(Instance instance) {
    if (number(instance).kind != Captured.Kind.ARGUMENTS) {
      return instance;
    }
    Object opened = closures.get(instance);
    if (opened == null) {
      Closure closure = Lambdas.open(requireNonNull(instance.original), tracer);
      List<Object> arguments = new ArrayList<>();
      for (Object argument : closure.captured()) {
        arguments.add(read(instance, arguments.size(), argument));
      }
      opened =
          arguments.equals(closure.captured())
              ? instance
              : new Lambda(site(instance.type, closure.body()), arguments);
      closures.put(instance, opened);
    }
    return opened;
  }

  private static Lambda.Site site(Class<?> lambda, Callee body) {
    List<Class<?>> types = new ArrayList<>(List.of(Object.class, Serializable.class));
    types.addAll(List.of(lambda.getInterfaces()));
    List<Method> methods =
        Stream.of(lambda.getDeclaredMethods())
            .filter(method -> Modifier.isPublic(method.getModifiers()))
            .toList();
    return new Lambda.Site(
        types, methods.get(0).getName(), methods.stream().map(Methods::signature).toList(), body);
  }

  private Captured number(Instance instance) {
    if (numbers.putIfAbsent(instance, objects.size()) == null) {
      objects.add(new Captured(kindOf(instance), instance));
    }
    return objects.get(requireNonNull(numbers.get(instance)));
  }

  private static Captured.Kind kindOf(Instance instance) {
    if (requireNonNull(instance.original).getClass() != instance.type) {
      return Captured.Kind.FIELDS; // Static ones.
    } else if (instance.type.isArray()) {
      return Captured.Kind.ARRAY;
    } else if (hasArguments(instance.type)) {
      return Captured.Kind.ARGUMENTS;
    }
    return Classes.isPlatform(instance.type) ? Captured.Kind.OPAQUE : Captured.Kind.FIELDS;
  }

  /** Tells whether the function changes an object of the JDK, such as a counter or a list. */
  boolean changesAHolder() {
    return numbers.keySet().stream()
        .anyMatch(instance -> kindOf(instance) == Captured.Kind.OPAQUE && isChanged(instance));
  }

  private static boolean isChanged(Instance holder) {
    return holder.slots[0] instanceof Node;
  }

  /**
   * Ends the log. What the JDK holds is known only of the very object, unless that is a counter;
   * and any object may also be among what it holds.
   */
  Captures finish() {
    List<Assumptions.Check> checks = tracer.heap.assumptions.ofHolders();
    numbers.forEach(
        (instance, number) -> {
          Object original = requireNonNull(instance.original);
          Captured captured = objects.get(number);
          captured.forgetChanged(instance);
          if (Values.isImmutable(original)
              || (checks.isEmpty()
                  ? captured.kind == Captured.Kind.OPAQUE && !isChanged(instance)
                  : captured.kind != Captured.Kind.ARGUMENTS)) {
            captured.only = original;
          }
        });
    return new Captures(List.copyOf(objects), checks, data);
  }
}

package org.sundials4j.autodiff.trace;

import static java.util.Objects.requireNonNull;

import java.io.PrintStream;
import java.lang.invoke.MethodType;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.sundials4j.autodiff.graph.Calculus;
import org.sundials4j.autodiff.graph.Graph;
import org.sundials4j.autodiff.graph.Node;
import org.sundials4j.autodiff.graph.Op;

/** What is known of the JDK's methods. A call of any other is refused. */
final class Library {
  /** Classes whose static methods can be traced like the user's own. */
  private static final Set<Class<?>> PLAIN = Set.of(Arrays.class, Objects.class);

  /** Methods that only look into a collection or holder. */
  private static final Set<String> READERS =
      Set.of(
          "get",
          "getOrDefault",
          "size",
          "isEmpty",
          "contains",
          "containsKey",
          "indexOf",
          "getKey",
          "getValue",
          "getFirst",
          "getLast",
          "isPresent",
          "orElse",
          "orElseThrow",
          "getAsDouble");

  private static final Set<String> VIEWS = Set.of("values", "keySet", "entrySet");

  /** Methods that count or record calls, and do nothing else. */
  private static final Set<String> RECORDERS =
      Set.of(
          "add",
          "set",
          "increment",
          "incrementAndGet",
          "getAndIncrement",
          "addAndGet",
          "getAndAdd");

  private final Tracer tracer;
  private final Graph graph;
  private final Heap heap;
  private final Map<Method, Optional<Method>> standIns = new HashMap<>();

  Library(Tracer tracer, Graph graph, Heap heap) {
    this.tracer = tracer;
    this.graph = graph;
    this.heap = heap;
  }

  IllegalArgumentException unknown(Callee callee) {
    return tracer.stack.refuse("it calls " + callee + ", which has no known derivative");
  }

  /** Returns text that can be printed or thrown, but not computed with. */
  Node text() {
    return graph.unknown(tracer.stack.describe("its result depends on text that it builds"));
  }

  /** Returns the method of one of the {@link StandIns} that takes the place of one of the JDK. */
  static Optional<Method> standIn(Class<?> owner, Method method, boolean isStatic) {
    return Stream.of(
            owner.getNestHost() == StandIns.class ? owner.getDeclaredMethods() : new Method[0])
        .filter(each -> Modifier.isStatic(each.getModifiers()) == isStatic)
        .filter(each -> each.getName().equals(method.getName()))
        .filter(each -> Arrays.equals(each.getParameterTypes(), method.getParameterTypes()))
        .findFirst();
  }

  Object call(Callee callee, Method method, Object[] arguments) {
    for (int k = 0; k < arguments.length; k++) {
      if (arguments[k] instanceof Values.Choice) {
        throw new Calls.UndecidedArgument(k);
      }
    }
    Object result =
        callee.kind() == Callee.Kind.STATIC
            ? callStatic(method, arguments)
            : callOn(arguments[0], method, arguments);
    if (result == null) {
      throw unknown(callee);
    }
    return result;
  }

  private @Nullable Object callStatic(Method method, Object[] arguments) {
    Class<?> owner = method.getDeclaringClass();
    String name = method.getName();
    Optional<Method> standIn =
        standIns.computeIfAbsent(
            method,
            unused ->
                StandIns.OWNERS.contains(owner)
                    ? standIn(StandIns.class, method, true)
                    : Optional.empty());
    boolean math = (owner == Math.class || owner == StrictMath.class) && !name.equals("random");
    if (standIn.isPresent()) {
      return tracer.calls.interpret(standIn.get(), arguments);
    } else if (owner == System.class && name.equals("arraycopy")) {
      tracer.accesses.copy(arguments);
      return Values.Mark.NOTHING;
    } else if (method.getReturnType() == String.class
        && (owner == String.class || PLAIN.contains(owner))) {
      return text();
    } else if (PLAIN.contains(owner)) {
      return tracer.calls.interpret(method, arguments);
    } else if (!(math || Values.isWrapper(owner))
        || !Stream.of(method.getParameterTypes()).allMatch(Class::isPrimitive)) {
      return null;
    } else if (name.equals("valueOf")) {
      return new Values.Box(arguments[0], method.getParameterTypes()[0]);
    } else if (Stream.of(arguments).allMatch(Number.class::isInstance)) {
      return heap.adopt(invoke(method, null, real(method, arguments, 0)), method.getReturnType());
    } else if (method.getParameterTypes()[0] == double.class
        && (math ? Calculus.knows(name) : name.equals("compare"))) {
      return graph.apply(
          new Op(method), Stream.of(arguments).map(tracer::node).toArray(Node[]::new));
    } else if (method.getReturnType() == String.class) {
      return text();
    }
    return tracer.calls.interpret(method, arguments);
  }

  private @Nullable Object callOn(Object receiver, Method method, Object[] arguments) {
    String name = method.getName();
    if (receiver instanceof Values.Box) {
      return name.endsWith("Value") ? unbox(receiver, method.getReturnType()) : null;
    }
    if (!(receiver instanceof Instance instance)) {
      return null;
    }
    Object original = instance.original;
    if (name.equals("getClass")) {
      return heap.adopt(instance.type, Class.class);
    } else if (instance.type.isArray() && name.equals("clone")) {
      return heap.arrayOf(
          instance.type, tracer.accesses.elements(instance, 0, instance.slots.length));
    } else if (original instanceof PrintStream && name.startsWith("print")) {
      return receiver;
    } else if (original != null && Values.isImmutable(original)) {
      return isKnown(arguments)
          ? heap.adopt(invoke(method, original, real(method, arguments, 1)), method.getReturnType())
          : name.equals("formatted") ? text() : null;
    }
    return original != null && isHolder(original)
        ? callHolder(instance, original, method, arguments)
        : null;
  }

  private static boolean isHolder(Object object) {
    return Classes.isPlatform(object.getClass())
        && (object instanceof Map
            || object instanceof Collection
            || object instanceof Map.Entry
            || object instanceof Optional
            || object instanceof OptionalDouble
            || object instanceof ThreadLocal
            || object.getClass().getPackage().equals(AtomicLong.class.getPackage()));
  }

  /** The holder's one slot says whether the function changes it, so that a reading is in doubt. */
  private @Nullable Object callHolder(
      Instance instance, Object holder, Method method, Object[] arguments) {
    String name = method.getName();
    if (RECORDERS.contains(name)) {
      heap.write(instance, 0, heap.leftOver());
      return heap.read(instance, 0);
    } else if (!READERS.contains(name) && !VIEWS.contains(name) && !name.equals("iterator")) {
      return null;
    } else if (heap.read(instance, 0) instanceof Node changed) {
      return changed;
    } else if (holder instanceof Collection<?> collection && name.equals("iterator")) {
      return iterate(collection);
    } else if (holder instanceof List<?> list
        && name.equals("get")
        && arguments[1] instanceof Node index) {
      int size = list.size();
      heap.assumptions.add(() -> list.size() == size);
      arguments[1] = Values.among(graph, index, -1, size);
      throw new Calls.UndecidedArgument(1);
    } else if (!isKnown(arguments)) {
      return null;
    }
    Object[] given = real(method, arguments, 1);
    Object result = invoke(method, holder, given);
    if (!VIEWS.contains(name)) {
      heap.assumptions.add(() -> Assumptions.same(method.invoke(holder, given), result));
    }
    return heap.adopt(result, method.getReturnType());
  }

  private Instance iterate(Collection<?> collection) {
    Object[] elements = collection.toArray();
    heap.assumptions.add(
        () ->
            collection.size() == elements.length
                && Assumptions.same(collection.toArray(), elements, 0, elements.length));
    List<Object> values = Stream.of(elements).map(each -> heap.adopt(each, Object.class)).toList();
    MethodType signature = MethodType.methodType(void.class, Object[].class);
    return (Instance)
        tracer.calls.call(
            new Callee(Callee.Kind.NEW, StandIns.Cursor.class, "<init>", signature),
            heap.arrayOf(Object[].class, values));
  }

  Object unbox(Object boxed, Class<?> to) {
    if (boxed instanceof Values.Box box) {
      return tracer.arithmetic.convert(box.value(), box.type(), to);
    } else if (boxed instanceof Values.Choice choice) {
      return Values.merge(
          graph, choice.condition, unbox(choice.ifTrue, to), unbox(choice.ifFalse, to));
    }
    return Values.widen(requireNonNull(tracer.accesses.instance(boxed).original), to);
  }

  /** Tells whether the arguments after the receiver are constants that can be given to the JDK. */
  private static boolean isKnown(Object[] arguments) {
    return Stream.of(arguments)
        .skip(1)
        .map(argument -> argument instanceof Values.Box box ? box.value() : argument)
        .allMatch(
            argument ->
                argument instanceof Number
                    || argument == Values.Mark.NULL
                    || (argument instanceof Instance instance
                        && instance.original != null
                        && !instance.type.isArray()));
  }

  private static @Nullable Object[] real(Method method, Object[] arguments, int first) {
    Class<?>[] types = method.getParameterTypes();
    @Nullable Object[] real = new Object[types.length];
    for (int k = 0; k < types.length; k++) {
      Object argument = arguments[first + k];
      if (argument instanceof Values.Box box) {
        real[k] = Values.narrow((Number) box.value(), box.type());
      } else if (argument instanceof Number number) {
        real[k] = Values.narrow(number, types[k]);
      } else if (argument instanceof Instance instance) {
        real[k] = instance.original;
      }
    }
    return real;
  }

  private @Nullable Object invoke(
      Method method, @Nullable Object receiver, @Nullable Object[] arguments) {
    try {
      return method.invoke(receiver, arguments);
    } catch (InvocationTargetException e) {
      throw tracer.fail(String.valueOf(e.getCause()));
    } catch (IllegalAccessException e) {
      throw tracer.stack.closed(method.getDeclaringClass());
    }
  }
}

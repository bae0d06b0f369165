package org.sundials4j.autodiff.trace;

import static java.util.Objects.requireNonNull;

import java.lang.invoke.MethodType;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.sundials4j.autodiff.graph.Graph;

/** Finds the method that a call runs, and traces it or hands it to the {@link Library}. */
final class Calls {
  private record Dispatch(Callee callee, Class<?> receiver) {}

  private final Tracer tracer;
  private final Library library;
  private final Map<Dispatch, Method> methods = new HashMap<>();
  private final Map<Object, Optional<Code>> bodies = new HashMap<>();
  private final Map<Instance, Closure> closures = new HashMap<>();

  Calls(Tracer tracer, Graph graph, Heap heap) {
    this.tracer = tracer;
    library = new Library(tracer, graph, heap);
  }

  void execute(Callee callee, Route route) {
    MethodType type = callee.callType();
    int top = route.top;
    Object[] arguments = pop(type, route);
    try {
      route.push(call(callee, arguments), Arithmetic.size(type.returnType()));
    } catch (UndecidedArgument undecided) {
      int slot = top;
      for (int k = arguments.length - 1; k >= undecided.index; k--) {
        slot -= Arithmetic.size(type.parameterType(k));
      }
      throw route.retry(slot, arguments[undecided.index]);
    }
  }

  /** Stops a call that needs to know an argument, which is or has been made a choice. */
  static final class UndecidedArgument extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final int index;

    UndecidedArgument(int index) {
      super(null, null, false, false);
      this.index = index;
    }
  }

  void executeDynamic(InvokeDynamicInsnNode site, Code code, Route route) {
    MethodType type =
        code.link(route.at, MethodType.class, () -> Classes.signature(site.desc, code.owner));
    Object[] arguments = pop(type, route);
    if (Closure.isMadeBy(site)) {
      route.push(new Closure(Closure.body(site, code.owner), List.of(arguments)), 1);
    } else if (type.returnType() == String.class) {
      route.push(library.text(), 1);
    } else {
      throw tracer.stack.refuse("it uses the dynamic call " + site.name);
    }
  }

  private static Object[] pop(MethodType type, Route route) {
    Object[] arguments = new Object[type.parameterCount()];
    for (int k = arguments.length - 1; k >= 0; k--) {
      arguments[k] = route.pop(Arithmetic.size(type.parameterType(k)));
    }
    return arguments;
  }

  /** Returns the result of a call, whose receiver is the first argument. */
  Object call(Callee callee, Object... arguments) {
    if (callee.kind() == Callee.Kind.NEW) {
      Instance made = tracer.heap.newObject(callee.owner());
      call(
          new Callee(Callee.Kind.SPECIAL, callee.owner(), callee.name(), callee.signature()),
          Stream.concat(Stream.of(made), Stream.of(arguments)).toArray());
      return made;
    }
    if (callee.name().equals("<init>")) {
      return callee.owner() == Object.class || callee.owner() == Record.class
          ? Values.Mark.NOTHING
          : construct(callee, arguments);
    }
    Class<?> actual = callee.owner();
    if (callee.kind() == Callee.Kind.VIRTUAL) {
      Object receiver = arguments[0];
      if (receiver instanceof Values.Choice) {
        throw new UndecidedArgument(0);
      } else if (receiver instanceof Instance lambda && Lambdas.isLambda(lambda.type)) {
        receiver =
            closures.computeIfAbsent(
                lambda, unused -> Lambdas.open(requireNonNull(lambda.original), tracer));
      }
      if (receiver instanceof Closure closure) {
        if (Modifier.isAbstract(resolve(callee, actual).getModifiers())) {
          return apply(closure, callee.signature(), arguments);
        }
      } else if (!(receiver instanceof Values.Box)) {
        actual = tracer.accesses.instance(receiver).type;
      }
    }
    Method method = resolve(callee, actual);
    return Classes.isPlatform(method.getDeclaringClass())
        ? library.call(callee, resolve(callee, callee.owner()), arguments)
        : interpret(method, arguments);
  }

  private Method resolve(Callee callee, Class<?> actual) {
    return methods.computeIfAbsent(
        new Dispatch(callee, actual),
        unused -> {
          Method named =
              Classes.method(callee.owner(), callee.name(), callee.signature())
                  .orElseThrow(() -> library.unknown(callee));
          return actual == callee.owner()
              ? named
              : Library.standIn(actual, named, false)
                  .orElseGet(() -> Classes.override(named, actual, callee.signature()));
        });
  }

  private Object construct(Callee callee, Object[] arguments) {
    if (Classes.isPlatform(callee.owner())) {
      throw library.unknown(callee);
    }
    return interpret(callee, arguments);
  }

  Object interpret(Method method, Object... arguments) {
    Callee.Kind kind =
        Modifier.isStatic(method.getModifiers()) ? Callee.Kind.STATIC : Callee.Kind.SPECIAL;
    Callee exact =
        new Callee(kind, method.getDeclaringClass(), method.getName(), Classes.signature(method));
    return interpret(exact, arguments);
  }

  private Object interpret(Callee exact, Object[] arguments) {
    Code code =
        bodies
            .computeIfAbsent(
                exact,
                unused ->
                    Code.of(
                        exact.owner(), exact.name(), exact.signature().toMethodDescriptorString()))
            .orElseThrow(
                () -> tracer.stack.refuse("it calls " + exact + ", whose bytecode cannot be read"));
    MethodType type = exact.callType();
    List<Object> variables = new ArrayList<>();
    for (int k = 0; k < arguments.length; k++) {
      variables.add(arguments[k]);
      if (Arithmetic.size(type.parameterType(k)) == 2) {
        variables.add(Values.Mark.NOTHING);
      }
    }
    return new Interpreter(tracer, code).run(variables);
  }

  private Object apply(Closure closure, MethodType called, Object[] arguments) {
    MethodType body = closure.body().callType();
    List<Object> all = new ArrayList<>(closure.captured());
    for (int k = 1; k < arguments.length; k++) {
      if (arguments[k] instanceof Values.Choice) {
        throw new UndecidedArgument(k);
      }
      all.add(adapt(arguments[k], called.parameterType(k - 1), body.parameterType(all.size())));
    }
    try {
      return adapt(call(closure.body(), all.toArray()), body.returnType(), called.returnType());
    } catch (UndecidedArgument undecided) {
      throw tracer.stack.refuse("the object of a method reference depends on a branch");
    }
  }

  /** Boxes, unboxes or widens, as the JVM does between a lambda and its interface. */
  private Object adapt(Object value, Class<?> from, Class<?> to) {
    if (from == to || to == void.class) {
      return value;
    } else if (!to.isPrimitive()) {
      return from.isPrimitive() ? new Values.Box(value, from) : value;
    }
    return from.isPrimitive()
        ? tracer.arithmetic.convert(value, from, to)
        : library.unbox(value, to);
  }
}

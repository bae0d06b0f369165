package org.sundials4j.autodiff.trace;

import java.lang.invoke.MethodType;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.objectweb.asm.Type;

/** Finds classes, fields and methods by the JVM's rules. */
final class Classes {
  private static final ClassValue<List<Field>> FIELDS =
      new ClassValue<>() {
        @Override
        protected List<Field> computeValue(Class<?> type) {
          Class<?> parent = type.getSuperclass();
          List<Field> fields = new ArrayList<>(parent == null ? List.of() : get(parent));
          fields.addAll(List.of(type.getDeclaredFields()));
          return fields;
        }
      };

  private Classes() {}

  /** Returns the fields of a class after those of its superclasses: the same list every time. */
  static List<Field> fields(Class<?> type) {
    return FIELDS.get(type);
  }

  static boolean isPlatform(Class<?> type) {
    ClassLoader loader = type.getClassLoader();
    return loader == null || loader.equals(ClassLoader.getPlatformClassLoader());
  }

  /** Returns the class that an internal name means to the code of another. */
  static Class<?> named(String internalName, Class<?> from) {
    return described(Type.getObjectType(internalName).getDescriptor(), from);
  }

  static Class<?> described(String descriptor, Class<?> from) {
    return signature("()" + descriptor, from).returnType();
  }

  static MethodType signature(String descriptor, Class<?> from) {
    return MethodType.fromMethodDescriptorString(descriptor, from.getClassLoader());
  }

  static Field field(Class<?> owner, String name) {
    return lineage(owner)
        .flatMap(type -> Stream.of(type.getDeclaredFields()))
        .filter(field -> field.getName().equals(name))
        .findFirst()
        .orElseThrow();
  }

  /**
   * Returns the method that a name means in a class: its own, inherited, or the nearest default.
   */
  static Optional<Method> method(Class<?> owner, String name, MethodType signature) {
    return candidates(owner, name, signature).reduce(Classes::preferred);
  }

  /** Returns the method that a virtual call of {@code named} runs on an object of a class. */
  static Method override(Method named, Class<?> actual, MethodType signature) {
    if (Modifier.isPrivate(named.getModifiers())) {
      return named;
    }
    boolean inPackage = (named.getModifiers() & (Modifier.PUBLIC | Modifier.PROTECTED)) == 0;
    String home = named.getDeclaringClass().getPackageName();
    return candidates(actual, named.getName(), signature)
        .filter(method -> (method.getModifiers() & (Modifier.PRIVATE | Modifier.STATIC)) == 0)
        .filter(method -> !inPackage || method.getDeclaringClass().getPackageName().equals(home))
        .reduce(Classes::preferred)
        .orElse(named);
  }

  private static Stream<Method> candidates(Class<?> owner, String name, MethodType signature) {
    return Stream.concat(lineage(owner), Stream.of(Object.class))
        .flatMap(type -> Stream.of(type.getDeclaredMethods()))
        .filter(method -> method.getName().equals(name) && signature(method).equals(signature));
  }

  static MethodType signature(Method method) {
    return MethodType.methodType(method.getReturnType(), method.getParameterTypes());
  }

  private static Method preferred(Method earlier, Method later) {
    Class<?> first = earlier.getDeclaringClass();
    return first.isInterface() && first.isAssignableFrom(later.getDeclaringClass())
        ? later
        : earlier;
  }

  /** Returns a class, its superclasses and then all their interfaces. */
  private static Stream<Class<?>> lineage(Class<?> type) {
    List<Class<?>> all = new ArrayList<>();
    for (Class<?> each = type; each != null; each = each.getSuperclass()) {
      all.add(each);
    }
    for (int k = 0; k < all.size(); k++) {
      all.addAll(List.of(all.get(k).getInterfaces()));
    }
    return all.stream().distinct();
  }
}

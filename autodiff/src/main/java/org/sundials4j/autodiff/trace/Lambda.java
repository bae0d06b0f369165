package org.sundials4j.autodiff.trace;

import java.io.Serializable;
import java.lang.invoke.LambdaMetafactory;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;

/** A lambda or method reference that the function itself makes. */
record Lambda(Lambda.Site site, List<Object> captured) {
  /**
   * The class that {@link LambdaMetafactory} would make.
   *
   * @param types its superclass and interfaces
   * @param signatures those under which the method {@code name} runs {@code body}
   */
  record Site(List<Class<?>> types, String name, List<MethodType> signatures, Callee body) {
    static Site of(InvokeDynamicInsnNode site, Class<?> from) {
      List<Class<?>> types = new ArrayList<>(List.of(Object.class));
      List<MethodType> signatures = new ArrayList<>();
      types.add(Classes.signature(site.desc, from).returnType());
      signatures.add(Classes.signature(descriptor(site.bsmArgs[0]), from));
      Iterator<Object> more = List.of(site.bsmArgs).listIterator(3);
      int flags = more.hasNext() ? (Integer) more.next() : 0;
      if ((flags & LambdaMetafactory.FLAG_SERIALIZABLE) != 0) {
        types.add(Serializable.class);
      }
      for (int k = count(flags & LambdaMetafactory.FLAG_MARKERS, more); k > 0; k--) {
        types.add(Classes.described(descriptor(more.next()), from));
      }
      for (int k = count(flags & LambdaMetafactory.FLAG_BRIDGES, more); k > 0; k--) {
        signatures.add(Classes.signature(descriptor(more.next()), from));
      }
      return new Site(types, site.name, signatures, Closure.body(site, from));
    }

    private static int count(int flag, Iterator<Object> arguments) {
      return flag == 0 ? 0 : (Integer) arguments.next();
    }

    private static String descriptor(Object type) {
      return ((Type) type).getDescriptor();
    }

    boolean declares(Callee callee) {
      return name.equals(callee.name()) && signatures.contains(callee.signature());
    }
  }

  Closure closure() {
    return new Closure(site.body, captured);
  }
}

package org.sundials4j.autodiff.trace;

import java.lang.invoke.LambdaMetafactory;
import java.util.List;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;

/**
 * A lambda or method reference.
 *
 * @param captured the first arguments of {@code body}
 */
record Closure(Callee body, List<Object> captured) {
  static boolean isMadeBy(InvokeDynamicInsnNode site) {
    return site.bsm.getOwner().equals(Type.getInternalName(LambdaMetafactory.class));
  }

  static Callee body(InvokeDynamicInsnNode site, Class<?> from) {
    return Callee.of((Handle) site.bsmArgs[1], from);
  }
}

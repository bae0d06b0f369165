package org.sundials4j.bindings;

import java.lang.ref.Cleaner;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Consumer;
import org.bytedeco.javacpp.Pointer;
import org.jspecify.annotations.Nullable;

/** Owns C objects, and frees them in reverse order: on close, or once their user is unreachable. */
final class Resources implements AutoCloseable {
  private static final Cleaner CLEANER = Cleaner.create();

  private final Deque<Runnable> releases = new ArrayDeque<>();
  private final Cleaner.Cleanable cleanable;

  Resources(Object user) {
    Deque<Runnable> toRun = releases;
    cleanable =
        CLEANER.register(
            user,
            () -> {
              while (!toRun.isEmpty()) {
                toRun.pop().run();
              }
            });
  }

  /** Takes over a new object. {@code free} must not refer to the user. */
  <T extends Pointer> T own(@Nullable T object, Consumer<T> free) {
    if (object == null || object.isNull()) {
      throw Bridge.noMemory();
    }
    releases.push(() -> free.accept(object));
    return object;
  }

  @Override
  public void close() {
    cleanable.clean();
  }
}

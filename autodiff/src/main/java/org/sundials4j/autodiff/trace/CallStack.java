package org.sundials4j.autodiff.trace;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The methods that are being traced, for saying where something went wrong. */
final class CallStack {
  private static final int DEEPEST = 200;
  private static final int SHOWN = 4;

  static final class Frame {
    final Code code;
    int at;

    private Frame(Code code) {
      this.code = code;
    }
  }

  private final Deque<Frame> frames = new ArrayDeque<>();

  private @Nullable Code entry;

  Frame enter(Code code) {
    if (entry == null && isUsers(code.owner)) {
      entry = code;
    }
    if (frames.size() >= DEEPEST) {
      throw refuse("calls nest more than " + DEEPEST + " deep along some branch");
    }
    frames.push(new Frame(code));
    return frames.getFirst();
  }

  String entry() {
    return entry == null ? "the function" : entry.locate(0).toString();
  }

  void leave() {
    frames.pop();
  }

  boolean catches() {
    return frames.stream().anyMatch(frame -> frame.code.catchesAt(frame.at));
  }

  IllegalArgumentException refuse(String reason) {
    return new IllegalArgumentException(describe(reason));
  }

  IllegalArgumentException closed(Class<?> type) {
    return refuse(
        type.getModule()
            + " does not open "
            + type.getPackageName()
            + " to org.sundials4j.autodiff");
  }

  String describe(String reason) {
    List<String> places =
        frames.stream()
            .filter(frame -> isUsers(frame.code.owner))
            .limit(SHOWN)
            .map(frame -> frame.code.locate(frame.at).toString())
            .toList();
    return "cannot differentiate "
        + (places.isEmpty() ? "the function" : String.join(", called from ", places))
        + ": "
        + reason;
  }

  private static boolean isUsers(Class<?> type) {
    return !Classes.isPlatform(type)
        && !type.getPackageName().matches("org\\.sundials4j(\\.autodiff.*)?");
  }
}

package org.sundials4j;

import org.sundials4j.Comparison.Finding;
import org.sundials4j.CrossValidation.Verdict;

/**
 * What the {@link Witness} found.
 *
 * @param verdict {@link Verdict#AGREE} if it has nothing to hold against the result
 * @param gap between the result and the witness
 * @param words whole sentences, or none
 */
record Testimony(Verdict verdict, Gap gap, String words) {
  static final Testimony CONFIRMED = new Testimony(Verdict.AGREE, Gap.NONE, "");

  static Testimony remark(String words) {
    return new Testimony(Verdict.AGREE, Gap.NONE, words);
  }

  static Testimony undecided(String what) {
    return remark("The witness cannot tell about " + what + ".");
  }

  boolean contradicts() {
    return !verdict.agrees();
  }

  /** Returns the graver of two testimonies, or of equals the first that says anything. */
  Testimony or(Testimony other) {
    return other.gravity() > gravity() ? other : this;
  }

  private int gravity() {
    return contradicts() ? 3 : verdict != Verdict.AGREE ? 2 : words.isEmpty() ? 0 : 1;
  }

  /** Adds this to a finding that neither backend is at fault. */
  Finding amend(Finding ofBackends, Backend examined) {
    boolean agreed = ofBackends.verdict() == Verdict.AGREE;
    if (contradicts()) {
      return new Finding(
          verdict,
          gap,
          (agreed
                  ? "give the same wrong result. "
                  : "differ, and at least " + examined.name() + " is wrong. ")
              + words);
    }
    return words.isEmpty()
        ? ofBackends
        : new Finding(
            agreed ? verdict : ofBackends.verdict(),
            ofBackends.gap(),
            ofBackends.explanation() + " " + words);
  }
}

package org.auxin.table.encode;

/** The treatment of an empty field. The names are stored in models. */
public enum MissingValuePolicy {
  /** The median or a category of its own, and a feature that flags the gap. */
  FILL,
  REFUSE,
  ZERO,
  MEAN,
  DROP;

  /** A model goes on filling as its training did, but never drops rows unless asked again. */
  MissingValuePolicy afterTraining() {
    return this == DROP ? REFUSE : this;
  }
}

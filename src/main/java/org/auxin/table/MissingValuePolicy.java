package org.auxin.table;

/** What to do with an empty cell. The names are stored in models. */
public enum MissingValuePolicy {
  REFUSE,
  ZERO,
  MEAN,
  DROP
}

package org.auxin.table.infer;

/** Bounds on what a table may become, which also bound the memory of a survey. */
public final class TableLimits {
  public static final int DENSE_WIDTH = 1 << 20;
  static final int HASHED_WIDTH = 2_000_000_000;
  static final int CATEGORIES = 10_000;
  static final int CLASSES = 100_000;

  private TableLimits() {}
}

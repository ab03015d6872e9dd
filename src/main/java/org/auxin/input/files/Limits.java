package org.auxin.input.files;

import org.auxin.table.infer.TableLimits;

/** Bounds set well above real use, so that a damaged file is refused before it costs memory. */
public final class Limits {
  public static final int DENSE_WIDTH = TableLimits.DENSE_WIDTH;
  public static final int SPARSE_WIDTH = 1 << 26;
  public static final int LINE_BYTES = 1 << 25;
  public static final int COLUMNS = 100_000;

  private Limits() {}
}

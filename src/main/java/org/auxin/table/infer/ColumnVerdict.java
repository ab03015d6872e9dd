package org.auxin.table.infer;

import org.auxin.table.encode.ColumnEncoding;
import org.jspecify.annotations.Nullable;

/**
 * The decision about a column.
 *
 * @param encoding null if the column is left out
 * @param detail for the user: what the column holds, or why it is left out
 * @param warning a guess that the user should check, or empty
 * @param rareShare the share of the rows whose categories are too rare to get a feature
 */
record ColumnVerdict(
    @Nullable ColumnEncoding encoding, String detail, String warning, double rareShare) {
  ColumnVerdict(@Nullable ColumnEncoding encoding, String detail, String warning) {
    this(encoding, detail, warning, 0);
  }

  static ColumnVerdict leftOut(String reason) {
    return new ColumnVerdict(null, reason, "");
  }
}

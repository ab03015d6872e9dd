package org.auxin.table;

import org.jspecify.annotations.Nullable;

/**
 * What became of a column.
 *
 * @param encoding null if the column is left out
 * @param detail for the user: what the column holds, or why it is left out
 * @param warning a guess that the user should check, or empty
 */
record ColumnVerdict(@Nullable ColumnEncoding encoding, String detail, String warning) {
  static ColumnVerdict leftOut(String reason) {
    return new ColumnVerdict(null, reason, "");
  }
}

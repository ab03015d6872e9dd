package org.auxin.table.infer;

import org.auxin.table.encode.ColumnEncoding;
import org.auxin.table.encode.ColumnKind;
import org.auxin.table.encode.NumberEncoding;
import org.auxin.table.encode.TableRequest;
import org.auxin.table.encode.TimeEncoding;
import org.auxin.table.encode.VectorEncoding;
import org.auxin.table.parse.CellLocation;
import org.jspecify.annotations.Nullable;

/** Refuses a column that an encoding cannot read, by its statistics and before any row is made. */
final class ColumnChecks {
  private ColumnChecks() {}

  /**
   * A model's encoding as it applies to a later table, which may write its dates in another order.
   */
  static ColumnEncoding checked(
      ColumnEncoding encoding, ColumnStatistics column, TableRequest request) {
    if (encoding instanceof NumberEncoding number) {
      if (column.firstText != null && number.takes(column.firstText.text())) {
        requireFinite(encoding.name, column);
      } else {
        requireNumbers(encoding.name, column, NumberEncoding.REMEDY);
      }
    } else if (encoding instanceof VectorEncoding vectors) {
      refuseWords(encoding, column, VectorEncoding.NOT_A_VECTOR);
      CellLocation other =
          column.vectorWidth == vectors.values() ? column.firstOtherWidth : column.firstVector;
      if (other != null) {
        throw vectors.otherLength(other);
      }
    } else if (encoding instanceof TimeEncoding time) {
      refuseWords(encoding, column, TimeEncoding.NOT_A_TIME);
      TimeStatistics times = column.times;
      return times == null
          ? time
          : time.in(times.order(time.name, request.dateOrder(), time.order));
    }
    return encoding;
  }

  /** The first field that is a gap to this encoding, if there is one. */
  static @Nullable CellLocation firstGap(ColumnEncoding encoding, ColumnStatistics column) {
    CellLocation gap = column.firstMissing(encoding.kind() != ColumnKind.CATEGORY);
    return gap != null || encoding.gapWords == null ? gap : column.firstWord;
  }

  static void requireNumbers(String name, ColumnStatistics column, String remedy) {
    if (column.firstText != null) {
      throw NumberEncoding.notANumber(column.firstText, name, remedy);
    }
    requireFinite(name, column);
  }

  static void requireFinite(String name, ColumnStatistics column) {
    if (column.firstInfinite != null) {
      throw NumberEncoding.infinite(column.firstInfinite, name);
    }
  }

  /**
   * Refuses the column's first word, if that is no gap. Any later one is refused when it is read.
   */
  private static void refuseWords(ColumnEncoding encoding, ColumnStatistics column, String cause) {
    CellLocation word = column.firstWord;
    if (word != null && !encoding.isGap(word.text())) {
      throw word.refuse(encoding.name, "'" + word.text() + "' " + cause);
    }
  }
}

package org.auxin.network.means;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import org.auxin.math.DoubleVectors;
import org.auxin.math.Rows;
import org.auxin.math.SparseMatrix;
import org.auxin.table.encode.CategoryFeatures;
import org.auxin.table.encode.TableLayout;

/**
 * Gives each row a whole number below 2^24 by one of its columns: that of its category, or of the
 * bin that its value lies in. The field names are a stored format.
 *
 * @param edges for a column of numbers or times, where each bin but the first begins; none for
 *     categories
 */
public record ColumnKey(String column, List<Float> edges) implements Serializable {
  public boolean isCategory() {
    return edges.isEmpty();
  }

  /** The keys of rows of this table. */
  int[] of(SparseMatrix rows, TableLayout table) {
    int[] keys = new int[rows.rows()];
    if (isCategory()) {
      CategoryFeatures features = table.categories(column).orElseThrow();
      int[] named = features.keys();
      for (int row = 0; row < keys.length; row++) {
        int at = find(rows, row, features.first(), features.count());
        if (at >= 0) {
          int place = rows.column(at) - features.first();
          keys[row] = named.length == 0 ? place : named[place];
        } else if (features.flag() >= 0 && find(rows, row, features.flag(), 1) >= 0) {
          keys[row] = CategoryFeatures.GAP;
        }
      }
      return keys;
    }
    float[] starts = starts();
    float[] values = values(rows, table.start(column));
    for (int row = 0; row < keys.length; row++) {
      int found = Arrays.binarySearch(starts, values[row] + 0f);
      keys[row] = found >= 0 ? found + 1 : -found - 1;
    }
    return keys;
  }

  /** The edges as an array. */
  public float[] starts() {
    return DoubleVectors.rounded(edges.stream().mapToDouble(edge -> edge).toArray());
  }

  /** One feature of every row. */
  public static float[] values(SparseMatrix rows, int feature) {
    float[] values = new float[rows.rows()];
    for (int row = 0; row < values.length; row++) {
      int at = find(rows, row, feature, 1);
      values[row] = at < 0 ? 0 : rows.value(at);
    }
    return values;
  }

  /** The non-zeros of some rows. */
  public static SparseMatrix nonZeros(Rows rows) {
    SparseMatrix all = new SparseMatrix();
    for (int row = 0; row < rows.count(); row++) {
      rows.addTo(row, all);
      all.endRow();
    }
    return all;
  }

  /** The place of a row's first non-zero among so many features, or -1. */
  private static int find(SparseMatrix rows, int row, int first, int count) {
    int found = Arrays.binarySearch(rows.columns(), rows.start(row), rows.start(row + 1), first);
    for (int at = found >= 0 ? found : -found - 1;
        at < rows.start(row + 1) && rows.column(at) - first < count;
        at++) {
      if (rows.value(at) != 0) {
        return at;
      }
    }
    return -1;
  }
}

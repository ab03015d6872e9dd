package org.auxin.network.means;

import java.io.Serializable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.auxin.math.SparseMatrix;
import org.auxin.table.encode.HashedEncoding;
import org.auxin.table.encode.TableLayout;

/**
 * Some columns whose values together pick a row's label means, and the labels that those are of.
 * The field names are a stored format.
 */
public record MeanGroup(List<ColumnKey> columns, List<Averaged> targets) implements Serializable {
  /** A prime below 2^35, which leaves room in a long for one more key and for a fold. */
  public static final long MODULUS = 34_359_738_337L;

  /**
   * A quantity that is averaged.
   *
   * @param label the place of its label among several, or else 0
   * @param className the class whose share it is; empty for a number
   */
  public record Averaged(int label, String className) implements Serializable {}

  /** A mean for each target, and then the logarithm of the count. */
  public int features() {
    return targets.size() + 1;
  }

  public List<String> names() {
    return columns.stream().map(ColumnKey::column).toList();
  }

  /** Each row's key. Those of two columns never collide, and those of more hardly ever. */
  long[] keys(Function<ColumnKey, int[]> ofColumn) {
    long[] keys = new long[ofColumn.apply(columns.get(0)).length];
    for (ColumnKey column : columns) {
      int[] own = ofColumn.apply(column);
      for (int row = 0; row < keys.length; row++) {
        keys[row] = keys[row] % MODULUS * HashedEncoding.SLOTS + own[row];
      }
    }
    return keys;
  }

  /** Gives the keys of some rows by any column, and works each out once. */
  static Function<ColumnKey, int[]> keysOf(SparseMatrix rows, TableLayout table) {
    Map<ColumnKey, int[]> known = new HashMap<>();
    return column -> known.computeIfAbsent(column, key -> key.of(rows, table));
  }
}

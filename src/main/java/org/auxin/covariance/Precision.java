package org.auxin.covariance;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.auxin.rounds.Bundle;

/** A sparse symmetric matrix, as its non-zero entries on and above the diagonal. */
public record Precision(int[] rows, int[] columns, double[] values) implements Serializable {
  static final Precision EMPTY = new Precision(new int[0], new int[0], new double[0]);

  /** The entries of a block, whose rows stand for these columns, which are in rising order. */
  static Precision of(double[][] block, int[] members) {
    IntStream.Builder rows = IntStream.builder();
    IntStream.Builder columns = IntStream.builder();
    DoubleStream.Builder values = DoubleStream.builder();
    for (int i = 0; i < members.length; i++) {
      for (int j = i; j < members.length; j++) {
        if (block[i][j] != 0) {
          rows.add(members[i]);
          columns.add(members[j]);
          values.add(block[i][j]);
        }
      }
    }
    return new Precision(
        rows.build().toArray(), columns.build().toArray(), values.build().toArray());
  }

  /** The entries of disjoint blocks, ordered by row and then by column. */
  static Precision joined(List<Precision> blocks) {
    int[] rows = blocks.stream().flatMapToInt(block -> Arrays.stream(block.rows)).toArray();
    int[] columns = blocks.stream().flatMapToInt(block -> Arrays.stream(block.columns)).toArray();
    double[] values =
        blocks.stream().flatMapToDouble(block -> Arrays.stream(block.values)).toArray();
    // A row's entries all come from one block, where they are in order already.
    int[] order =
        IntStream.range(0, rows.length)
            .mapToLong(entry -> ((long) rows[entry] << Integer.SIZE) | entry)
            .sorted()
            .mapToInt(key -> (int) key)
            .toArray();
    return new Precision(
        Arrays.stream(order).map(entry -> rows[entry]).toArray(),
        Arrays.stream(order).map(entry -> columns[entry]).toArray(),
        Arrays.stream(order).mapToDouble(entry -> values[entry]).toArray());
  }

  public static Precision of(Bundle bundle) {
    return new Precision(
        bundle.ints("precision.rows"),
        bundle.ints("precision.columns"),
        bundle.doubles("precision.values"));
  }

  public Bundle toBundle() {
    return new Bundle()
        .put("precision.rows", rows)
        .put("precision.columns", columns)
        .put("precision.values", values);
  }

  public int size() {
    return values.length;
  }

  /** The number of entries above the diagonal. */
  public long edges() {
    return IntStream.range(0, size()).filter(entry -> rows[entry] != columns[entry]).count();
  }

  /** For each entry, the correlation of its columns given all others; 1 on the diagonal. */
  public double[] partialCorrelations() {
    double[] diagonal = new double[Arrays.stream(columns).max().orElse(0) + 1];
    for (int entry = 0; entry < size(); entry++) {
      if (rows[entry] == columns[entry]) {
        diagonal[rows[entry]] = values[entry];
      }
    }
    return IntStream.range(0, size())
        .mapToDouble(
            entry ->
                rows[entry] == columns[entry]
                    ? 1
                    : -values[entry] / Math.sqrt(diagonal[rows[entry]] * diagonal[columns[entry]]))
        .toArray();
  }

  /** The dense block of these columns, which are in rising order. */
  double[][] block(int[] members) {
    double[][] block = new double[members.length][members.length];
    for (int entry = 0; entry < size(); entry++) {
      int i = Arrays.binarySearch(members, rows[entry]);
      int j = i < 0 ? -1 : Arrays.binarySearch(members, columns[entry]);
      if (j >= 0) {
        block[i][j] = values[entry];
        block[j][i] = values[entry];
      }
    }
    return block;
  }
}

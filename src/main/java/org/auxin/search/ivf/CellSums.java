package org.auxin.search.ivf;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.auxin.math.IntList;
import org.auxin.math.Matrix;
import org.auxin.search.Distances;
import org.auxin.search.VectorBlock;

/**
 * What one block of rows adds to a step of Lloyd's algorithm. Blocks are added in the order of
 * their numbers, so the means do not depend on how they are shared out. Each copy of a vector
 * counts.
 *
 * @param cells those that got rows, ascending
 * @param offsets for each, the sum of its rows' offsets from its centroid
 * @param errors for each, the sum of their squared lengths
 */
public record CellSums(
    int block, int[] cells, Matrix offsets, long[] vectors, long[] rows, double[] errors)
    implements Serializable {
  /** The new centroids of a run of cells, in which an empty cell keeps its own. */
  public record Means(Matrix centroids, long[] vectors, long rows, double[] errors)
      implements Serializable {}

  public static CellSums of(int block, VectorBlock given, int[] homes, Matrix centroids) {
    int[] cells = IntList.distinct(homes);
    int width = given.width;
    CellSums found =
        new CellSums(
            block,
            cells,
            new Matrix(cells.length, width),
            new long[cells.length],
            new long[cells.length],
            new double[cells.length]);
    long[] order = new long[homes.length];
    Arrays.setAll(order, vector -> (long) homes[vector] << 32 | vector);
    Arrays.sort(order);
    double[] sums = new double[width];
    for (int at = 0, place = 0; place < cells.length; place++) {
      Arrays.fill(sums, 0);
      for (; at < order.length && order[at] >> 32 == cells[place]; at++) {
        int vector = (int) order[at];
        int copies = given.idStarts[vector + 1] - given.idStarts[vector];
        add(given.values, vector * width, copies, sums);
        found.vectors[place]++;
        found.rows[place] += copies;
        found.errors[place] +=
            copies
                * Distances.squared(
                    given.values,
                    vector * width,
                    centroids.data,
                    centroids.start(cells[place]),
                    width);
      }
      for (int i = 0; i < width; i++) {
        found.offsets.set(
            place,
            i,
            (float) (sums[i] - (double) found.rows[place] * centroids.get(cells[place], i)));
      }
    }
    return found;
  }

  /** Under the shards that own them, the sums of each one's cells. */
  public Iterator<Map.Entry<Integer, CellSums>> split(int[] shardStarts) {
    return IntStream.range(0, shardStarts.length - 1)
        .mapToObj(
            shard ->
                Map.entry(
                    shard,
                    slice(
                        IntList.countUpTo(cells, shardStarts[shard] - 1),
                        IntList.countUpTo(cells, shardStarts[shard + 1] - 1))))
        .filter(sent -> sent.getValue().cells.length > 0)
        .iterator();
  }

  /** The means of the cells from one number up to another, from all their sums in any order. */
  public static Means means(List<CellSums> parts, int first, int end, Matrix old) {
    double[][] sums = new double[end - first][old.columns];
    long[] rows = new long[sums.length];
    long[] vectors = new long[sums.length];
    double[] errors = new double[sums.length];
    for (CellSums part : parts.stream().sorted(Comparator.comparingInt(CellSums::block)).toList()) {
      for (int place = 0; place < part.cells.length; place++) {
        int cell = part.cells[place] - first;
        add(part.offsets.data, part.offsets.start(place), 1, sums[cell]);
        rows[cell] += part.rows[place];
        vectors[cell] += part.vectors[place];
        errors[cell] += part.errors[place];
      }
    }
    Matrix means = old.slice(first, sums.length).copy();
    for (int cell = 0; cell < sums.length; cell++) {
      for (int i = 0; rows[cell] > 0 && i < means.columns; i++) {
        means.set(cell, i, (float) (means.get(cell, i) + sums[cell][i] / (double) rows[cell]));
      }
    }
    return new Means(means, vectors, Arrays.stream(rows).sum(), errors);
  }

  private CellSums slice(int from, int to) {
    return new CellSums(
        block,
        Arrays.copyOfRange(cells, from, to),
        offsets.slice(from, to - from).copy(),
        Arrays.copyOfRange(vectors, from, to),
        Arrays.copyOfRange(rows, from, to),
        Arrays.copyOfRange(errors, from, to));
  }

  /** Adds a multiple of a vector to some sums. */
  static void add(float[] values, int from, double times, double[] sums) {
    for (int i = 0; i < sums.length; i++) {
      sums[i] += times * values[from + i];
    }
  }
}

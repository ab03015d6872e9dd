package org.auxin.search.ivf;

import java.util.Arrays;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.stream.IntStream;
import org.auxin.math.IntList;
import org.auxin.math.Matrix;
import org.auxin.search.VectorBlock;

/**
 * k-means of a sample in one task. For many centres the sample is clustered into a few branches and
 * each branch into its share of them, which takes far fewer products and keeps cells of like size.
 */
public enum KMeans {
  /** Starts from random rows, so that a dense region gets cells in proportion to its rows. */
  BALANCED(128, 6),

  /** Starts from rows that lie far apart, so that a small cluster gets a centre of its own. */
  SPREAD(256, 12);

  private static final int MAX_ROWS_PER_CENTROID = 200;

  /** The most centres that are found without branches. */
  public final int maxFlat;

  private final int iterations;

  KMeans(int maxFlat, int iterations) {
    this.maxFlat = maxFlat;
    this.iterations = iterations;
  }

  /** So many clusters of distinct vectors in random order, or one for each if they are fewer. */
  public Clustering cluster(VectorBlock rows, int wanted) {
    int cells = Math.min(wanted, rows.count());
    int branches = cells <= maxFlat ? cells : Math.min(maxFlat, (int) Math.sqrt(cells));
    Clustering top = lloyd(rows, branches);
    if (branches == cells) {
      return top;
    }
    int[] homes = new NearCells(top.centroids()).homes(rows);
    IntList[] members = new IntList[branches];
    Arrays.setAll(members, branch -> new IntList());
    // Rows that rounding cannot tell apart all go to one branch, and are then dealt out.
    boolean alike = Arrays.stream(homes).allMatch(home -> home == homes[0]);
    for (int row = 0; row < homes.length; row++) {
      members[alike ? row % branches : homes[row]].add(row);
    }
    int[] shares = apportion(Arrays.stream(members).mapToLong(IntList::size).toArray(), cells);
    return Clustering.concatenate(
        IntStream.range(0, branches)
            .filter(branch -> shares[branch] > 0)
            .mapToObj(branch -> cluster(rows.select(members[branch].toArray()), shares[branch]))
            .toList());
  }

  /**
   * Shares out centres in proportion to some numbers of rows, by Adams's method: each goes where a
   * centre has the most rows. No part gets more centres than rows, and each with rows gets one
   * first.
   */
  public static int[] apportion(long[] rows, int centres) {
    int[] shares = new int[rows.length];
    PriorityQueue<Integer> next =
        new PriorityQueue<>(
            Comparator.<Integer>comparingDouble(part -> (double) shares[part] / (double) rows[part])
                .thenComparingInt(part -> part));
    IntStream.range(0, rows.length).filter(part -> rows[part] > 0).forEach(next::add);
    for (int given = 0; given < centres && !next.isEmpty(); given++) {
      int part = next.remove();
      if (++shares[part] < rows[part]) {
        next.add(part);
      }
    }
    return shares;
  }

  /** Lloyd's iterations. A centroid that loses all its rows stays put. */
  private Clustering lloyd(VectorBlock all, int count) {
    int limit = this == SPREAD ? all.count() : count * MAX_ROWS_PER_CENTROID;
    VectorBlock rows = all.count() > limit ? all.slice(0, limit) : all;
    int width = rows.width;
    Matrix centroids =
        this == SPREAD ? SpreadSeeds.of(rows, count) : rows.matrix().top(count).copy();
    long[] sizes = new long[count];
    double[][] sums = new double[count][width];
    for (int iteration = 0; iteration < iterations; iteration++) {
      int[] homes = new NearCells(Centroids.flat(centroids)).homes(rows);
      Arrays.fill(sizes, 0);
      for (int row = 0; row < homes.length; row++) {
        sizes[homes[row]]++;
        CellSums.add(rows.values, row * width, 1, sums[homes[row]]);
      }
      for (int cell = 0; cell < count; cell++) {
        for (int i = 0; sizes[cell] > 0 && i < width; i++) {
          centroids.set(cell, i, (float) (sums[cell][i] / (double) sizes[cell]));
          sums[cell][i] = 0;
        }
      }
    }
    return new Clustering(
        Centroids.flat(centroids), Arrays.stream(sizes).map(size -> size + 1).toArray());
  }
}

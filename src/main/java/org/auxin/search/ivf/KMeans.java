package org.auxin.search.ivf;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.search.Distances;
import org.auxin.search.VectorBlock;
import org.auxin.search.VectorSelection;

/**
 * Hierarchical k-means. The sample is clustered into a few groups and each group into its share of
 * the cells, which takes a tenth of the flat method's products and keeps cells of like size.
 */
public final class KMeans {
  private static final int MAX_BRANCHES = 40;
  private static final int ITERATIONS = 6;
  private static final int MAX_ROWS_PER_CENTROID = 200;
  private static final int POWER_ITERATIONS = 4;

  private KMeans() {}

  /**
   * Centroids, ordered so that those near in the list are near in space.
   *
   * @param sizes how many of the sample's distinct vectors each has, plus one
   */
  public record Clustering(Matrix centroids, long[] sizes) {
    /** Counts a new sample into centroids that exist. */
    public static Clustering of(Matrix centroids, VectorBlock sample) {
      long[] sizes = new long[centroids.rows];
      Arrays.fill(sizes, 1);
      for (int cell : new CentroidDistances(centroids).assign(VectorSelection.distinct(sample))) {
        sizes[cell]++;
      }
      return new Clustering(centroids, sizes);
    }

    /** For unit vectors. A loose cluster's mean is short, and would draw the rows of the others. */
    public Clustering onUnitSphere() {
      Matrix unit = centroids.copy();
      for (int cell = 0; cell < unit.rows; cell++) {
        Distances.normalise(unit.data, unit.start(cell), unit.columns);
      }
      return new Clustering(unit, sizes);
    }
  }

  private record Cluster(float[] centroid, int size) {}

  /** At most so many clusters of a sample, which must be in random order. */
  public static Clustering cluster(VectorBlock sample, int cells) {
    List<Cluster> found = new ArrayList<>(split(VectorSelection.distinct(sample), cells));
    order(found);
    Matrix centroids = new Matrix(found.size(), sample.width);
    for (int i = 0; i < centroids.rows; i++) {
      System.arraycopy(found.get(i).centroid, 0, centroids.data, centroids.start(i), sample.width);
    }
    return new Clustering(
        centroids, found.stream().mapToLong(cluster -> cluster.size + 1L).toArray());
  }

  /** The mean of each of a shard's cells. An empty cell keeps its centroid. */
  public static Matrix means(IndexShard shard, Matrix centroids) {
    Matrix means = centroids.slice(shard.firstCell(), shard.endCell() - shard.firstCell()).copy();
    for (int cell = 0; cell < means.rows; cell++) {
      VectorBlock rows = shard.cell(shard.firstCell() + cell);
      double[] sums = new double[rows.width];
      for (int row = 0; row < rows.count(); row++) {
        add(rows.values, row * rows.width, sums);
      }
      for (int i = 0; rows.count() > 0 && i < sums.length; i++) {
        means.set(cell, i, (float) (sums[i] / rows.count()));
      }
    }
    return means;
  }

  private static List<Cluster> split(VectorBlock rows, int wanted) {
    int cells = Math.min(wanted, rows.count());
    int branches = cells <= MAX_BRANCHES ? cells : Math.min(MAX_BRANCHES, (int) Math.sqrt(cells));
    int[] sizes = new int[branches];
    Matrix centroids = lloyd(rows, sizes);
    if (branches == cells) {
      return IntStream.range(0, cells)
          .mapToObj(i -> new Cluster(centroids.slice(i, 1).copy().data, sizes[i]))
          .toList();
    }
    int[] assigned = new CentroidDistances(centroids).assign(rows);
    VectorSelection[] groups = new VectorSelection[branches];
    Arrays.setAll(groups, branch -> new VectorSelection(rows.width));
    for (int row = 0; row < assigned.length; row++) {
      groups[assigned[row]].add(rows, row);
    }
    int[] shares = new int[branches];
    long before = 0;
    for (int branch = 0; branch < branches; branch++) {
      long after = before + groups[branch].count();
      long share = after * cells / rows.count() - before * cells / rows.count();
      shares[branch] = (int) Math.max(1, Math.min(share, cells - branches));
      before = after;
    }
    // This runs on the driver, while the executors wait.
    return IntStream.range(0, branches)
        .parallel()
        .filter(branch -> groups[branch].count() > 0)
        .mapToObj(branch -> split(groups[branch].build(), shares[branch]))
        .flatMap(List::stream)
        .toList();
  }

  /** Lloyd's iterations from the first rows. A centroid that loses all its rows stays put. */
  private static Matrix lloyd(VectorBlock all, int[] sizes) {
    int count = sizes.length;
    int limit = count * MAX_ROWS_PER_CENTROID;
    VectorBlock rows = all.count() > limit ? all.slice(0, limit) : all;
    int width = rows.width;
    Matrix centroids = rows.matrix().top(count).copy();
    double[][] sums = new double[count][width];
    for (int iteration = 0; iteration < ITERATIONS; iteration++) {
      int[] assigned = new CentroidDistances(centroids).assign(rows);
      Arrays.fill(sizes, 0);
      for (int row = 0; row < assigned.length; row++) {
        sizes[assigned[row]]++;
        add(rows.values, row * width, sums[assigned[row]]);
      }
      for (int cell = 0; cell < count; cell++) {
        for (int i = 0; sizes[cell] > 0 && i < width; i++) {
          centroids.set(cell, i, (float) (sums[cell][i] / sizes[cell]));
          sums[cell][i] = 0;
        }
      }
    }
    return centroids;
  }

  private static void add(float[] values, int from, double[] sums) {
    for (int i = 0; i < sums.length; i++) {
      sums[i] += values[from + i];
    }
  }

  /**
   * Sorts by the principal direction, and then each half likewise. A run of cells is then a compact
   * region, so a query's cells belong to few shards.
   */
  private static void order(List<Cluster> points) {
    if (points.size() <= 2) {
      return;
    }
    int width = points.get(0).centroid.length;
    Matrix centred = new Matrix(points.size(), width);
    double[] sum = new double[width];
    points.forEach(point -> add(point.centroid, 0, sum));
    for (int row = 0; row < centred.rows; row++) {
      for (int i = 0; i < width; i++) {
        centred.set(row, i, (float) (points.get(row).centroid[i] - sum[i] / centred.rows));
      }
      // Directions alone count, or an outlier would decide the cut.
      Distances.normalise(centred.data, centred.start(row), width);
    }
    Matrix direction = centred.top(1).copy();
    Matrix along = new Matrix(1, centred.rows);
    for (int iteration = 0; iteration < POWER_ITERATIONS; iteration++) {
      Blas.timesTransposed(1, direction, centred, 0, along);
      Blas.times(1f / centred.rows, along, centred, 0, direction);
    }
    points.sort(
        Comparator.comparingDouble(
            point -> Distances.dot(point.centroid, 0, direction.data, 0, width)));
    order(points.subList(0, points.size() / 2));
    order(points.subList(points.size() / 2, points.size()));
  }
}

package org.auxin.search.ivf;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.math.Matrix;
import org.auxin.search.Metric;
import org.auxin.search.Projection;
import org.auxin.search.VectorBlock;
import org.auxin.search.VectorSelection;

/**
 * Centroids, and the sizes by which their cells are shared out.
 *
 * @param sizes how many of a sample's distinct vectors each has, plus one
 */
public record Clustering(Centroids centroids, long[] sizes) implements Serializable {

  /** Counts a sample of short vectors into centroids that exist. */
  public static Clustering of(Centroids centroids, VectorBlock sample) {
    long[] sizes = new long[centroids.count()];
    Arrays.fill(sizes, 1);
    for (int cell : new NearCells(centroids).homes(VectorSelection.distinct(sample))) {
      sizes[cell]++;
    }
    return new Clustering(centroids, sizes);
  }

  /** The cells of some clusterings, each of which becomes a group. */
  public static Clustering ofGroups(List<Clustering> groups, boolean spherical) {
    Clustering all = concatenate(groups);
    int[] groupOf =
        IntStream.range(0, groups.size())
            .flatMap(group -> IntStream.range(0, groups.get(group).sizes.length).map(cell -> group))
            .toArray();
    Matrix cells = all.centroids.cells;
    return new Clustering(new Centroids(cells, groupOf, spherical).movedTo(cells), all.sizes);
  }

  /** The cells of some clusterings, in one group. */
  static Clustering concatenate(List<Clustering> parts) {
    long[] sizes = parts.stream().flatMapToLong(part -> Arrays.stream(part.sizes)).toArray();
    Matrix cells = new Matrix(sizes.length, parts.get(0).centroids.cells.columns);
    int at = 0;
    for (Clustering part : parts) {
      cells.slice(at, part.sizes.length).copyFrom(part.centroids.cells);
      at += part.sizes.length;
    }
    return new Clustering(Centroids.flat(cells), sizes);
  }

  /** The same cells, numbered in a {@link SpatialOrder}. */
  public Clustering ordered() {
    int[] order = SpatialOrder.of(centroids.cells);
    Matrix cells = new Matrix(order.length, centroids.cells.columns);
    for (int cell = 0; cell < order.length; cell++) {
      cells.slice(cell, 1).copyFrom(centroids.cells.slice(order[cell], 1));
    }
    return new Clustering(
        new Centroids(
            cells,
            Arrays.stream(order).map(cell -> centroids.groupOf[cell]).toArray(),
            centroids.spherical),
        Arrays.stream(order).mapToLong(cell -> sizes[cell]).toArray());
  }

  /** Gives the cells to at most so many shards, before their true sizes are known. */
  public CellDirectory plan(Metric metric, Projection projection, int shards) {
    return new CellDirectory(
        metric,
        projection,
        centroids,
        CellStatistics.empty(sizes.length),
        CellDirectory.shardStarts(sizes, shards));
  }
}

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

  /**
   * The same cells, numbered group after group, with both in a {@link SpatialOrder}. A group is a
   * cluster itself, so far fewer neighbours cross its border than that of any halves of halves.
   */
  public Clustering ordered() {
    Centroids.Tables tables = centroids.tables();
    int[] order =
        Arrays.stream(SpatialOrder.of(tables.groups()))
            .flatMap(
                group -> {
                  int[] members = tables.members()[group].numbers;
                  return Arrays.stream(SpatialOrder.of(select(members)))
                      .map(place -> members[place]);
                })
            .toArray();
    return new Clustering(
        new Centroids(
            select(order),
            Arrays.stream(order).map(cell -> centroids.groupOf[cell]).toArray(),
            centroids.spherical),
        Arrays.stream(order).mapToLong(cell -> sizes[cell]).toArray());
  }

  /** A clustering with a cell for each of this one's groups, or this one if it has no groups. */
  public Clustering coarse() {
    Matrix groups = centroids.tables().groups();
    long[] sums = new long[groups.rows];
    for (int cell = 0; cell < sizes.length; cell++) {
      sums[centroids.groupOf[cell]] += sizes[cell];
    }
    return groups.rows == 1 ? this : new Clustering(Centroids.flat(groups), sums);
  }

  /** Gives the cells to at most so many shards, before their true sizes are known. */
  public CellDirectory plan(Metric metric, Projection projection, int shards) {
    return new CellDirectory(
        metric,
        projection,
        centroids,
        CellStatistics.empty(sizes.length),
        CellDirectory.shardStarts(sizes, centroids.groupOf, shards));
  }

  private Matrix select(int[] cells) {
    Matrix some = new Matrix(cells.length, centroids.cells.columns);
    for (int i = 0; i < cells.length; i++) {
      some.slice(i, 1).copyFrom(centroids.cells.slice(cells[i], 1));
    }
    return some;
  }
}

package org.auxin.search.ivf;

import java.io.Serializable;
import java.util.Arrays;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.auxin.search.Distances;
import org.auxin.search.Metric;
import org.auxin.search.VectorBlock;

/**
 * The statistics of each cell.
 *
 * @param rows its rows, copies included
 * @param vectors its distinct vectors, which are what a probe costs
 * @param radii how far its farthest vector is from its centroid; measured only under {@code dot}
 */
public record CellStatistics(long[] rows, long[] vectors, float[] radii) implements Serializable {
  public static CellStatistics empty(int cells) {
    return new CellStatistics(new long[cells], new long[cells], new float[cells]);
  }

  /** The statistics of one shard's cells, with zeros for the others. */
  public static CellStatistics of(IndexShard shard, Matrix centroids, Metric metric) {
    CellStatistics found = empty(centroids.rows);
    for (int cell = shard.firstCell(); cell < shard.endCell(); cell++) {
      VectorBlock block = shard.cell(cell);
      found.rows[cell] = block.ids.length;
      found.vectors[cell] = block.count();
      for (int i = 0; metric == Metric.DOT && i < block.count(); i++) {
        double square =
            Distances.squared(
                block.values, i * block.width, centroids.data, centroids.start(cell), block.width);
        found.radii[cell] = Math.max(found.radii[cell], (float) Math.sqrt(square));
      }
    }
    return found;
  }

  public CellStatistics plus(CellStatistics other) {
    CellStatistics sum = empty(rows.length);
    for (int cell = 0; cell < rows.length; cell++) {
      sum.rows[cell] = rows[cell] + other.rows[cell];
      sum.vectors[cell] = vectors[cell] + other.vectors[cell];
      sum.radii[cell] = Math.max(radii[cell], other.radii[cell]);
    }
    return sum;
  }

  public long totalRows() {
    return Arrays.stream(rows).sum();
  }

  public long totalVectors() {
    return Arrays.stream(vectors).sum();
  }

  public Bundle toBundle() {
    return new Bundle().put("rows", rows).put("vectors", vectors).put("radii", radii);
  }

  public static CellStatistics of(Bundle bundle) {
    return new CellStatistics(
        bundle.longs("rows"), bundle.longs("vectors"), bundle.floats("radii"));
  }
}

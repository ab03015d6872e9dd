package org.auxin.search.ivf;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import org.auxin.math.DoubleVectors;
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

  /** The statistics of one shard's cells alone. */
  public static CellStatistics of(IndexShard shard, CellDirectory directory) {
    CellStatistics found = empty(shard.endCell() - shard.firstCell());
    Matrix centroids = directory.centroids().cells;
    for (int i = 0; i < found.rows.length; i++) {
      int cell = shard.firstCell() + i;
      VectorBlock block = shard.cell(cell);
      found.rows[i] = block.ids.length;
      found.vectors[i] = block.count();
      if (directory.metric() == Metric.DOT) {
        VectorBlock some = directory.projection().shortenCell(block);
        for (int vector = 0; vector < some.count(); vector++) {
          double square =
              Distances.squared(
                  some.values,
                  vector * some.width,
                  centroids.data,
                  centroids.start(cell),
                  some.width);
          found.radii[i] = Math.max(found.radii[i], (float) Math.sqrt(square));
        }
      }
    }
    return found;
  }

  /** The statistics of runs of cells that follow each other. */
  public static CellStatistics concatenate(List<CellStatistics> runs) {
    return new CellStatistics(
        runs.stream().flatMapToLong(run -> Arrays.stream(run.rows)).toArray(),
        runs.stream().flatMapToLong(run -> Arrays.stream(run.vectors)).toArray(),
        DoubleVectors.rounded(
            runs.stream()
                .flatMapToDouble(run -> Arrays.stream(DoubleVectors.widened(run.radii)))
                .toArray()));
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

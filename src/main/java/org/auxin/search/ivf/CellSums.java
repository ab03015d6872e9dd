package org.auxin.search.ivf;

import java.io.Serializable;
import org.auxin.math.Matrix;
import org.auxin.search.Distances;
import org.auxin.search.VectorBlock;

/**
 * One shard's part of a step of Lloyd's algorithm. A cell's rows meet in one task and in one order,
 * so its sums do not depend on how the input is split. Each copy of a vector counts.
 *
 * @param means an empty cell keeps its centroid
 * @param errors for each cell, the sum of its rows' squared distances from the old centroid
 */
public record CellMeans(Matrix means, long[] vectors, double[] errors, long rows)
    implements Serializable {

  public static CellMeans of(IndexShard shard, Matrix centroids) {
    int cells = shard.endCell() - shard.firstCell();
    CellMeans found =
        new CellMeans(
            centroids.slice(shard.firstCell(), cells).copy(),
            new long[cells],
            new double[cells],
            shard.cellStream().mapToLong(cell -> cell.ids.length).sum());
    for (int cell = 0; cell < cells; cell++) {
      VectorBlock rows = shard.cell(shard.firstCell() + cell);
      int width = rows.width;
      double[] sums = new double[width];
      for (int row = 0; row < rows.count(); row++) {
        double copies = rows.idStarts[row + 1] - rows.idStarts[row];
        for (int i = 0; i < width; i++) {
          sums[i] += copies * rows.values[row * width + i];
        }
        found.errors[cell] +=
            copies
                * Distances.squared(
                    rows.values, row * width, found.means.data, cell * width, width);
      }
      for (int i = 0; rows.count() > 0 && i < width; i++) {
        found.means.set(cell, i, (float) (sums[i] / rows.ids.length));
      }
      found.vectors[cell] = rows.count();
    }
    return found;
  }
}

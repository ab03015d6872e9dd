package org.auxin.search.ivf;

import java.io.Serializable;
import java.util.Arrays;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.auxin.search.Distances;
import org.auxin.search.Metric;
import org.auxin.search.VectorBlock;
import org.auxin.search.VectorCodec;
import org.jspecify.annotations.Nullable;

/**
 * The stored form of a cell: its ids, and either its vectors or the codes of their residuals from
 * its centroid. Codes are decoded a cell at a time, straight into a block for BLAS.
 */
public record CellFormat(Metric metric, Matrix centroids, @Nullable VectorCodec codec)
    implements Serializable {

  public Bundle encode(int cell, VectorBlock block) {
    if (codec == null) {
      return block.toBundle();
    }
    int[] homes = new int[block.count()];
    Arrays.fill(homes, cell);
    return block.idBundle().put("codes", codec.encode(residuals(block, homes).data, block.count()));
  }

  public VectorBlock decode(int cell, Bundle stored) {
    if (codec == null) {
      return VectorBlock.of(stored);
    }
    byte[] codes = stored.bytes("codes");
    int width = centroids.columns;
    int count = codes.length / codec.bytes();
    float[] values = new float[count * width];
    codec.decode(codes, 0, count, values);
    for (int from = 0; from < values.length; from += width) {
      Blas.axpy(width, 1, centroids.data, centroids.start(cell), values, from);
      if (metric == Metric.COSINE) {
        Distances.normalise(values, from, width);
      }
    }
    return VectorBlock.of(stored, values);
  }

  /** Each vector less the centroid of its cell. */
  public Matrix residuals(VectorBlock block, int[] homes) {
    Matrix residuals = block.matrix().copy();
    for (int row = 0; row < residuals.rows; row++) {
      Blas.axpy(
          block.width,
          -1,
          centroids.data,
          centroids.start(homes[row]),
          residuals.data,
          residuals.start(row));
    }
    return residuals;
  }
}

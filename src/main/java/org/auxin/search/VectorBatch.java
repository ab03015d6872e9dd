package org.auxin.search;

import org.auxin.math.Matrix;
import org.auxin.math.RowKernels;
import org.auxin.math.Rows;

/** A reusable buffer that turns stored rows into scaled floats, a batch at a time. */
public final class VectorBatch {
  /** Enough rows for BLAS to run at speed, and few enough to stay in the cache. */
  public static final int ROWS = 256;

  private final Matrix values;
  private final float[] mean;
  private final float factor;
  private final Metric metric;

  public VectorBatch(VectorScaling scaling, int capacity) {
    values = new Matrix(capacity, scaling.width());
    factor = scaling.factor();
    metric = scaling.metric();
    mean = scaling.mean();
  }

  /** The rows {@code order[from]} and on, as many as fit or remain. */
  public Matrix gather(Rows rows, int[] order, int from) {
    Matrix batch = values.top(Math.min(values.rows, order.length - from));
    if (metric == Metric.COSINE) {
      rows.gather(order, from, batch);
      return scaled(batch);
    }
    rows.gatherCentred(order, from, mean, factor, batch);
    return batch;
  }

  /** The rows from {@code from} on, as many as fit or remain. */
  public Matrix read(Rows rows, int from) {
    Matrix batch = values.top(Math.min(values.rows, rows.count() - from));
    rows.copy(from, batch);
    return scaled(batch);
  }

  /** The rows of a matrix from {@code from} on, as many as fit or remain. */
  public Matrix read(Matrix rows, int from) {
    Matrix batch = values.top(Math.min(values.rows, rows.rows - from));
    batch.copyFrom(rows.slice(from, batch.rows));
    return scaled(batch);
  }

  private Matrix scaled(Matrix batch) {
    VectorScaling.normalise(metric, batch);
    for (int row = 0; row < batch.rows; row++) {
      RowKernels.Chosen.KERNELS.centre(
          batch.data, batch.start(row), mean, factor, batch.data, batch.start(row), 0);
    }
    return batch;
  }
}

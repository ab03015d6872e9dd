package org.auxin.search;

import org.auxin.math.Matrix;
import org.auxin.math.Rows;

/** A reusable buffer that turns stored rows into scaled floats, a batch at a time. */
public final class VectorBatch {
  /** Enough rows for BLAS to run at speed, and few enough to stay in the cache. */
  public static final int ROWS = 256;

  private final Matrix values;
  private final float[] means;
  private final float factor;
  private final Metric metric;

  public VectorBatch(VectorScaling scaling, int capacity) {
    values = new Matrix(capacity, scaling.width());
    factor = scaling.factor();
    metric = scaling.metric();
    // The mean is repeated for every row because Java vectorises only loops with a single index.
    means = new float[values.size()];
    for (int row = 0; row < capacity; row++) {
      System.arraycopy(scaling.mean(), 0, means, values.start(row), scaling.width());
    }
  }

  /** The rows {@code order[from]} and on, as many as fit or remain. */
  public Matrix gather(Rows rows, int[] order, int from) {
    Matrix batch = values.top(Math.min(values.rows, order.length - from));
    rows.gather(order, from, batch);
    return scaled(batch);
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
    float[] data = batch.data;
    for (int i = 0, end = batch.size(); i < end; i++) {
      data[i] = (data[i] - means[i]) * factor;
    }
    return batch;
  }
}

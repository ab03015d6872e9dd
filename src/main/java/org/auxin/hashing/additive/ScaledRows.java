package org.auxin.hashing.additive;

import java.io.Serializable;
import java.util.function.Consumer;
import org.auxin.math.Matrix;
import org.auxin.search.VectorBatch;

/**
 * The rows that a step trains on, always in the same order.
 *
 * @param <D> one partition's data
 */
@FunctionalInterface
public interface ScaledRows<D> extends Serializable {
  /**
   * Passes a partition's rows to an action, in buffers of at most {@link VectorBatch#ROWS} rows.
   */
  void forEachBatch(D data, Consumer<Matrix> action);
}

package org.auxin.layer;

import java.util.List;
import org.auxin.math.Matrix;

/**
 * The connections of a block without its activation: a linear layer and any pooling after it, to be
 * used in both directions. The way down may have weights of its own.
 */
public final class Synapses {
  private static final float[] NO_WEIGHTS = new float[0];

  private final Trace forward;
  private final Trace backward;
  private final List<Trace> pools;
  private final RowBuffer unused;

  /**
   * Shares the block's record of which inputs won its pooling.
   *
   * @param backwardAt where the weights of the way down start, in the vector given to {@link #down}
   */
  public Synapses(Trace block, int backwardAt) {
    forward = block.leaves().get(0);
    backward = forward.layer().trace(backwardAt);
    pools = block.leaves().stream().filter(leaf -> leaf.layer() instanceof Pooling).toList();
    unused = new RowBuffer(forward.layer().input().size());
  }

  public Linear linear() {
    return (Linear) forward.layer();
  }

  /** Where the forward weights start. */
  public int at() {
    return forward.at();
  }

  /** The input from the layer below, bias included. It decides which inputs win the pooling. */
  public Matrix up(float[] weights, Matrix below) {
    Matrix rows = forward.forward(weights, below, Pass.PREDICT);
    for (Trace pool : pools) {
      rows = pool.forward(weights, rows, Pass.PREDICT);
    }
    return rows;
  }

  /** The adjoint of the last {@link #up}, through the backward weights. */
  public Matrix down(float[] weights, Matrix above) {
    backward.assume(unused.rows(above.rows));
    return backward.backward(weights, unpooled(above), null);
  }

  /** Overwrites the forward weights' part of a gradient with that of {@code <above, up(below)>}. */
  public void correlate(Matrix below, Matrix above, float[] gradient) {
    forward.assume(below);
    forward.gradient(NO_WEIGHTS, unpooled(above), gradient);
  }

  /** As {@link #correlate}, into the backward weights' part. */
  public void correlateBackward(Matrix below, Matrix above, float[] gradient) {
    backward.assume(below);
    backward.gradient(NO_WEIGHTS, unpooled(above), gradient);
  }

  private Matrix unpooled(Matrix above) {
    Matrix rows = above;
    for (int i = pools.size() - 1; i >= 0; i--) {
      rows = pools.get(i).backward(NO_WEIGHTS, rows, null);
    }
    return rows;
  }
}

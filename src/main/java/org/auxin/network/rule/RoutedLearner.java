package org.auxin.network.rule;

import org.auxin.layer.Loss;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Tape;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.network.Learner;
import org.auxin.network.Network;

/** A learner that makes an ordinary forward pass, and differs only in how the error gets back. */
public abstract class RoutedLearner implements Learner {
  private final Tape tape;
  private final Loss loss;
  private final RowBuffer errors;

  protected RoutedLearner(Network network) {
    tape = network.blocks().trace(0);
    loss = network.loss();
    errors = new RowBuffer(network.outputs());
  }

  /** Fills in the gradient, given the loss's derivative by the outputs of the pass on the tape. */
  protected abstract void route(float[] weights, Batch batch, Matrix error, float[] gradient);

  @Override
  public final void learn(float[] weights, Batch batch, float[] gradient) {
    Matrix outputs = tape.forward(weights, batch.inputs(), batch.pass());
    Matrix error = errors.rows(batch.count());
    batch.judge(loss, outputs, error);
    route(weights, batch, error, gradient);
  }

  @Override
  public final Tape tape() {
    return tape;
  }
}

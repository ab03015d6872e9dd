package org.auxin.network.rule.energy;

import java.util.stream.IntStream;
import org.auxin.layer.Activation;
import org.auxin.layer.Loss;
import org.auxin.layer.Nonlinearity;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Sequential;
import org.auxin.layer.Tape;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;

/**
 * The dynamics of {@link Equilibrium}. Its activations are the papers': {@code clip(a / 2, 0, 1)}
 * for cutoff units, and {@code sigmoid(4 a - 2)} for sigmoid ones.
 *
 * <p>A readout is treated as a top state that is zero when free and {@code -beta} times the loss's
 * derivative when nudged. It then sends down, and learns, as any other state does.
 */
final class EquilibriumDynamics implements Relaxation.Dynamics {
  final Relaxation net;
  final Tape tape;
  final Equilibrium.Physics physics;

  private final Activation activation;
  private final RowBuffer pushes;
  private float beta;

  EquilibriumDynamics(Equilibrium.Physics physics, Sequential blocks) {
    this.physics = physics;
    tape = blocks.trace(0);
    int shift = physics.untied() ? blocks.parameters() - blocks.offset(1) : 0;
    net =
        new Relaxation(
            tape,
            IntStream.range(0, blocks.layers().size())
                .map(k -> blocks.offset(k) + shift)
                .toArray());
    activation = Nonlinearity.in(tape).orElse(Activation.CUTOFF);
    pushes = new RowBuffer(blocks.output().size());
  }

  /** Lets a batch settle from zero, and returns its outputs. */
  Matrix free(float[] weights, Matrix inputs) {
    beta = 0;
    net.start(weights, inputs);
    net.refreshUpper(weights);
    net.sweep(weights, this, physics.freeSteps());
    return outputs();
  }

  /** One step under a nudge, which follows the loss's derivative at the outputs of the moment. */
  void nudge(float[] weights, Batch batch, Loss loss, float strength) {
    beta = strength;
    push(batch, loss);
    net.sweep(weights, this, 1);
  }

  /** Brings a readout's state into line with the states below it. */
  void push(Batch batch, Loss loss) {
    Matrix push = pushes.rows(batch.count());
    for (int row = 0; row < push.rows; row++) {
      loss.of(outputs(), row, batch.targets(), push);
    }
    pushes.scaled(-beta, batch.weigh(push, 1));
    if (!physics.outputSettles()) {
      net.states[net.top()].copyFrom(push);
    }
  }

  /** Fills in the batch's losses, from the outputs of the moment. */
  void score(Batch batch, Loss loss) {
    batch.judge(loss, outputs(), pushes.rows(batch.count()));
  }

  @Override
  public boolean simultaneous() {
    return true;
  }

  @Override
  public void move(int k, float[] weights) {
    Matrix state = net.states[k];
    if (k == net.top()) {
      if (physics.outputSettles()) {
        boolean inside = beta != 0 && physics.nudgeInside();
        activate(
            net.drives[k], inside ? 1 : 0, inside ? pushes.rows(state.rows) : net.drives[k], state);
        if (beta != 0 && !inside) {
          Blas.axpy(state.size(), 1, pushes.rows(state.rows).data, 0, state.data, 0);
        }
      }
      return;
    }
    boolean belowReadout = k == net.top() - 1 && !physics.outputSettles();
    if (belowReadout && beta == 0) {
      activate(net.drives[k], 0, net.drives[k], state);
      return;
    }
    Matrix feedback = net.synapses.get(k + 1).down(weights, net.states[k + 1]);
    boolean outside = belowReadout && !physics.nudgeInside();
    activate(net.drives[k], outside ? 0 : 1, feedback, state);
    if (outside) {
      Blas.axpy(state.size(), 1, feedback.data, 0, state.data, 0);
    }
  }

  private Matrix outputs() {
    return physics.outputSettles() ? net.states[net.top()] : net.drives[net.top()];
  }

  /** {@code state = sigma(drive + weight * more)}. */
  private void activate(Matrix drive, float weight, Matrix more, Matrix state) {
    float gain = activation == Activation.SIGMOID ? 4 : 0.5f;
    float shift = activation == Activation.SIGMOID ? -2 : 0;
    int size = state.size();
    for (int i = 0; i < size; i++) {
      state.data[i] = gain * (drive.data[i] + weight * more.data[i]) + shift;
    }
    activation.apply(state.data, state.data, size);
  }
}

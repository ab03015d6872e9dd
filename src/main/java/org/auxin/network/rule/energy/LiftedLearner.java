package org.auxin.network.rule.energy;

import java.util.List;
import org.auxin.layer.Activation;
import org.auxin.layer.Loss;
import org.auxin.layer.Nonlinearity;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Sequential;
import org.auxin.layer.Synapses;
import org.auxin.layer.Tape;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.Batch;
import org.auxin.network.Learner;
import org.jspecify.annotations.Nullable;

/**
 * Computes the updates of {@link Lifted} on one partition. The paper moves one unit at a time; here
 * a whole layer takes a projected gradient step of size {@code 1 / (1 + gamma |W|^2)}, which is a
 * matrix product and cannot raise E.
 */
final class LiftedLearner implements Learner, Relaxation.Dynamics {
  private static final int POWER_STEPS = 5;

  /** Power iteration finds the norm from below. */
  private static final float SAFETY = 1.2f;

  final Relaxation net;

  private final Lifted rule;
  private final Loss loss;
  private final Tape tape;
  private final Activation clip;
  private final List<RowBuffer> residuals;
  private final RowBuffer freeResidual;
  private final RowBuffer targets;
  private final float[] steps;
  private final float[] freeGradient;
  private boolean clamped;

  /** The loss is a squared one. */
  LiftedLearner(Lifted rule, Sequential blocks, Loss loss) {
    this.rule = rule;
    this.loss = loss;
    tape = blocks.trace(0);
    net = new Relaxation(tape);
    clip = Nonlinearity.in(tape).orElse(Activation.RELU);
    residuals = net.buffers();
    freeResidual = net.buffers().get(0);
    targets = new RowBuffer(blocks.output().size());
    steps = new float[net.top()];
    freeGradient = new float[blocks.parameters()];
  }

  /** The outputs of the free solution. */
  Matrix predict(float[] weights, Matrix inputs) {
    net.start(weights, inputs);
    for (int k = 0; k < steps.length; k++) {
      steps[k] = 1 / (1 + SAFETY * rule.gamma() * squaredNorm(net.synapses.get(k + 1), weights));
    }
    settle(weights, null);
    return net.states[net.top()];
  }

  /**
   * The derivative of E by layer k's weights is {@code -gamma^k r_k z'}, for the residual {@code r
   * = z - a}.
   */
  @Override
  public void learn(float[] weights, Batch batch, float[] gradient) {
    Matrix outputs = predict(weights, batch.inputs());
    Matrix wanted = targets.rows(batch.count());
    loss.ofRows(outputs, batch.targets(), batch.losses(), wanted);
    targets.sum(1, outputs, -1, wanted);
    batch.judge(loss, outputs, residuals.get(net.top()).rows(batch.count()));
    // The first layer has the same input in both phases, so its residuals are subtracted instead.
    Matrix firstFree = freeResidual.scaled(rule.contrastive() ? 1 : 0, residual(0, 1));
    for (int k = 1; rule.contrastive() && k <= net.top(); k++) {
      net.synapses
          .get(k)
          .correlate(net.below(k), batch.weigh(residual(k, weight(k)), 1), freeGradient);
    }

    settle(weights, wanted);
    Matrix first =
        freeResidual.scaled(weight(0), freeResidual.sum(1, firstFree, -1, residual(0, 1)));
    net.synapses.get(0).correlate(net.below(0), batch.weigh(first, 1), gradient);
    for (int k = 1; k <= net.top(); k++) {
      net.synapses
          .get(k)
          .correlate(net.below(k), batch.weigh(residual(k, -weight(k)), 1), gradient);
    }
    Blas.axpy(freeGradient.length, 1, freeGradient, 0, gradient, 0);
  }

  /**
   * Both phases start from the forward pass and get the same sweeps, so the solver's errors cancel.
   */
  private void settle(float[] weights, @Nullable Matrix wanted) {
    for (int k = 0; k < net.top(); k++) {
      clip.apply(net.drives[k].data, net.states[k].data, net.states[k].size());
      net.refresh(k + 1, weights);
    }
    clamped = wanted != null;
    net.states[net.top()].copyFrom(wanted == null ? net.drives[net.top()] : wanted);
    net.sweep(weights, this, rule.sweeps());
  }

  @Override
  public boolean simultaneous() {
    return false;
  }

  @Override
  public void move(int k, float[] weights) {
    if (k == net.top()) {
      if (!clamped) {
        net.states[k].copyFrom(net.drives[k]);
      }
      return;
    }
    float[] state = net.states[k].data;
    float[] drive = net.drives[k].data;
    float[] feedback = net.synapses.get(k + 1).down(weights, residual(k + 1, rule.gamma())).data;
    float step = steps[k];
    int size = net.states[k].size();
    for (int i = 0; i < size; i++) {
      state[i] += step * (drive[i] - state[i] + feedback[i]);
    }
    clip.apply(state, state, size);
  }

  @Override
  public Tape tape() {
    return tape;
  }

  /** gamma^k, divided by the output's, so that the contrast tends to backprop's gradient. */
  private float weight(int k) {
    return (float) Math.pow(rule.gamma(), k - net.top());
  }

  private Matrix residual(int k, float scale) {
    return residuals
        .get(k)
        .scaled(scale, residuals.get(k).sum(1, net.states[k], -1, net.drives[k]));
  }

  /** The square of the largest singular value of a block's matrix. */
  private static float squaredNorm(Synapses synapses, float[] weights) {
    Matrix matrix = synapses.linear().matrix(weights, synapses.at());
    // A fixed start that no symmetry of the weights is likely to be orthogonal to.
    Matrix right =
        Matrix.of(
            RandomStreams.gaussians(matrix.columns, RandomStreams.of(0, "power")),
            1,
            matrix.columns);
    Matrix left = new Matrix(1, matrix.rows);
    double norm = Math.sqrt(right.squaredNorm(0));
    for (int step = 0; step < POWER_STEPS && norm > 0; step++) {
      Blas.timesTransposed((float) (1 / norm), right, matrix, 0, left);
      Blas.times(1, left, matrix, 0, right);
      norm = Math.sqrt(right.squaredNorm(0));
    }
    return (float) norm;
  }
}

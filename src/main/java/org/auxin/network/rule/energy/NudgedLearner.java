package org.auxin.network.rule.energy;

import java.util.List;
import org.auxin.layer.Loss;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Synapses;
import org.auxin.layer.Tape;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.network.Learner;

/**
 * {@link Equilibrium} with one update for each batch (Laborieux et al., equations 3 and 5). With H
 * the products of the states at a weight's two ends, the gradient is {@code (H(b) - H(a)) / (a -
 * b)} for two phases of nudges a and b. Both start from the free state; b is 0 or -a.
 */
final class NudgedLearner implements Learner {
  private final Equilibrium rule;
  private final EquilibriumDynamics dynamics;
  private final Relaxation net;
  private final Loss loss;
  private final Relaxation.Snapshot free;
  private final RowBuffer firstChange;
  private final List<RowBuffer> scaled;
  private final float[] other;

  NudgedLearner(Equilibrium rule, EquilibriumDynamics dynamics, Loss loss) {
    this.rule = rule;
    this.dynamics = dynamics;
    this.loss = loss;
    net = dynamics.net;
    free = net.snapshot();
    firstChange = net.buffers().get(0);
    scaled = net.buffers();
    other = new float[dynamics.tape.layer().parameters()];
  }

  @Override
  public void learn(float[] weights, Batch batch, float[] gradient) {
    dynamics.free(weights, batch.inputs());
    dynamics.score(batch, loss);
    free.take();
    float first = rule.firstBeta(batch.pass().key());
    float second = rule.nudging() == Equilibrium.Nudging.SYMMETRIC ? -first : 0;
    if (second != 0) {
      nudge(weights, batch, second);
    }
    // The first layer has the same input in both phases, so its states are subtracted instead.
    Matrix before = firstChange.scaled(1, net.states[0]);
    correlateUpper(1 / (first - second), other);
    if (second != 0) {
      free.restore(weights);
    }
    nudge(weights, batch, first);
    Matrix change =
        firstChange.scaled(1 / (first - second), firstChange.sum(1, before, -1, net.states[0]));
    net.synapses.get(0).correlate(net.below(0), change, gradient);
    correlateUpper(-1 / (first - second), gradient);
    Blas.axpy(other.length, 1, other, 0, gradient, 0);
    if (dynamics.physics.untied()) {
      shareWithBackwardWeights(weights, batch.count(), gradient);
    }
  }

  @Override
  public Tape tape() {
    return dynamics.tape;
  }

  private void nudge(float[] weights, Batch batch, float beta) {
    for (int step = 0; step < rule.nudgedSteps(); step++) {
      dynamics.nudge(weights, batch, loss, beta);
    }
    dynamics.push(batch, loss);
  }

  private void correlateUpper(float scale, float[] gradient) {
    for (int k = 1; k <= net.top(); k++) {
      float learningRate = scale * (float) Math.pow(rule.ratio(), k);
      net.synapses
          .get(k)
          .correlate(net.below(k), scaled.get(k).scaled(learningRate, net.states[k]), gradient);
    }
  }

  /**
   * Both directions get one gradient and one decay, so their difference dies away (equations
   * 35-37).
   */
  private void shareWithBackwardWeights(float[] weights, int rows, float[] gradient) {
    int shift = gradient.length - other.length;
    for (Synapses synapses : net.synapses.subList(1, net.top() + 1)) {
      int at = synapses.at();
      int size = synapses.linear().matrix(gradient, at).size();
      System.arraycopy(gradient, at, gradient, at + shift, size);
      synapses.linear().bias(gradient, at + shift).fill(0);
      Blas.axpy(size, rule.decay() * (float) rows, weights, at, gradient, at);
      Blas.axpy(size, rule.decay() * (float) rows, weights, at + shift, gradient, at + shift);
    }
  }
}

package org.auxin.network.rule.energy;

import java.util.Arrays;
import java.util.List;
import org.auxin.layer.Loss;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Synapses;
import org.auxin.layer.Tape;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.network.Learner;
import org.auxin.network.Network;

/**
 * Continual {@link Equilibrium} (Ernoult et al., equation 6). After every nudged step a private
 * copy of the weights moves by {@code rate / beta} times that step's change in H, the batch's mean
 * product of the states at a weight's ends, and the next step runs on the moved weights.
 *
 * <p>With untied weights it is the vector-field form (appendix E.4): a weight, forward or backward,
 * moves by the change of the state that it feeds, times the state that it reads.
 *
 * <p>The total change, divided by the rate, is returned as the gradient. Plain SGD at the same
 * learning rate adopts exactly that change; any other optimizer is the paper's rescaled form.
 */
final class ContinualLearner implements Learner {
  private final Equilibrium rule;
  private final EquilibriumDynamics dynamics;
  private final Relaxation net;
  private final Loss loss;
  private final List<RowBuffer> scaled;
  private final RowBuffer firstFree;
  private final RowBuffer firstDrive;
  private final float[] moving;
  private final float[] products;

  /** The free phase's products, or with untied weights one step's change. */
  private final float[] term;

  private final Relaxation.Snapshot before;
  private final int upperAt;
  private float[] overlaps = new float[0];

  ContinualLearner(Equilibrium rule, EquilibriumDynamics dynamics, Network network) {
    this.rule = rule;
    this.dynamics = dynamics;
    loss = network.loss();
    net = dynamics.net;
    scaled = net.buffers();
    firstFree = net.buffers().get(0);
    firstDrive = net.buffers().get(0);
    moving = new float[network.parameters()];
    products = new float[moving.length];
    term = new float[moving.length];
    before = net.snapshot();
    upperAt = net.synapses.get(0).linear().parameters();
  }

  /**
   * Tied changes telescope: the weights of any moment are the first ones plus a multiple of H -
   * H(free).
   */
  @Override
  public void learn(float[] weights, Batch batch, float[] gradient) {
    dynamics.free(weights, batch.inputs());
    dynamics.score(batch, loss);
    float beta = rule.firstBeta(batch.pass().key());
    float learningRate = rule.innerRate() / beta / (float) batch.count();
    int upper = moving.length - upperAt;
    Matrix free = firstFree.scaled(1, net.states[0]);
    Matrix freeDrive = firstDrive.scaled(1, net.drives[0]);
    Matrix overlap = overlaps(batch.inputs());
    boolean untied = dynamics.physics.untied();
    if (untied) {
      Arrays.fill(products, 0);
    } else {
      correlateUpper(term);
    }
    System.arraycopy(weights, upperAt, moving, upperAt, upper);

    for (int step = 0; step < rule.nudgedSteps(); step++) {
      if (untied) {
        before.take();
        dynamics.nudge(moving, batch, loss, beta);
        followField(term);
        Blas.axpy(upper, 1, term, upperAt, products, upperAt);
      } else {
        dynamics.nudge(moving, batch, loss, beta);
        correlateUpper(products);
        Blas.axpy(upper, -1, term, upperAt, products, upperAt);
      }
      System.arraycopy(weights, upperAt, moving, upperAt, upper);
      Blas.axpy(upper, learningRate, products, upperAt, moving, upperAt);
      net.refreshUpper(moving);
      // The first layer's change acts on these same rows, so it need not be made to be felt.
      net.drives[0].copyFrom(freeDrive);
      Blas.times(
          learningRate, overlap, scaled.get(0).sum(1, net.states[0], -1, free), 1, net.drives[0]);
    }
    net.synapses
        .get(0)
        .correlate(
            net.below(0),
            scaled.get(0).scaled(1 / beta, scaled.get(0).sum(1, free, -1, net.states[0])),
            gradient);
    Arrays.fill(gradient, upperAt, gradient.length, 0);
    Blas.axpy(upper, -1 / beta, products, upperAt, gradient, upperAt);
  }

  @Override
  public Tape tape() {
    return dynamics.tape;
  }

  /** The dot products of the batch's rows with each other, plus 1 for the bias. */
  private Matrix overlaps(Matrix inputs) {
    if (overlaps.length < inputs.rows * inputs.rows) {
      overlaps = new float[inputs.rows * inputs.rows];
    }
    Matrix overlap = new Matrix(overlaps, 0, inputs.rows, inputs.rows);
    overlap.fill(1);
    Blas.timesTransposed(1, inputs, inputs, 1, overlap);
    return overlap;
  }

  /** The last step's change of the upper weights in both directions, before the rate. */
  private void followField(float[] out) {
    int shift = out.length - dynamics.tape.layer().parameters();
    for (int k = 1; k <= net.top(); k++) {
      Synapses synapses = net.synapses.get(k);
      float share = (float) Math.pow(rule.ratio(), k);
      synapses.correlate(before.of(k - 1), change(k, share), out);
      int at = synapses.at();
      if (k == net.top() && !dynamics.physics.outputSettles()) {
        // A readout has no free state to learn from, so its way down follows its way up.
        System.arraycopy(out, at, out, at + shift, synapses.linear().parameters());
      } else {
        synapses.correlateBackward(change(k - 1, share), before.of(k), out);
      }
      synapses.linear().bias(out, at + shift).fill(0);
    }
  }

  private Matrix change(int k, float share) {
    return scaled.get(k).sum(share, net.states[k], -share, before.of(k));
  }

  private void correlateUpper(float[] out) {
    for (int k = 1; k <= net.top(); k++) {
      net.synapses
          .get(k)
          .correlate(
              net.below(k),
              scaled.get(k).scaled((float) Math.pow(rule.ratio(), k), net.states[k]),
              out);
    }
  }
}

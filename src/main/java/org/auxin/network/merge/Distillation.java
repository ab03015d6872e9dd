package org.auxin.network.merge;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.auxin.layer.Pass;
import org.auxin.layer.PlainLoss;
import org.auxin.layer.Tape;
import org.auxin.math.Blas;
import org.auxin.math.Cholesky;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.math.Softmax;
import org.auxin.network.Network;
import org.auxin.optim.AdamUpdate;
import org.auxin.optim.LearningRateSchedule;
import org.auxin.rounds.Bundle;

/**
 * Trains a merged network briefly to give each party's outputs on rows like that party's. The rows
 * are Gaussian, with the mean and the covariance that the party's first Gram matrix holds.
 *
 * <p>Gram weighting looks at one layer at a time. Where parties differ in the mean of their rows,
 * it makes the first layer's sums alike for all, and the later layers can then no longer tell whose
 * base rate to predict. Only the whole network's outputs show that loss.
 */
final class Distillation {
  private static final int ROWS = 16_384;
  private static final int STEPS = 200;
  private static final int BATCH = 128;
  private static final double RATE = 1e-3;

  /** Keeps a covariance positive definite, as a share of the mean diagonal. */
  private static final double JITTER = 1e-3;

  private final Network network;
  private final Tape tape;
  private final Matrix batch;

  /** The rows of one party after another's. Each has as many as its share. */
  private final Matrix rows;

  private final int[] starts;

  /** Draws the rows, given each party's share and its first layer's whole matrix. */
  Distillation(Network network, List<Gram> grams, double[] shares) {
    this.network = network;
    tape = network.blocks().trace(0);
    batch = new Matrix(BATCH, network.inputs());
    starts = new int[shares.length + 1];
    for (int party = 0; party < shares.length; party++) {
      starts[party + 1] = starts[party] + (int) Math.ceil(ROWS * shares[party]);
    }
    rows = new Matrix(starts[shares.length], network.inputs());
    for (int party = 0; party < shares.length; party++) {
      draw(grams.get(party), part(rows, party), RandomStreams.of(0, "rows", party));
    }
  }

  /**
   * The merged weights after training, or as they are if that brings them no nearer the parties.
   */
  float[] refined(float[] merged, List<float[]> parties) {
    Matrix targets = new Matrix(rows.rows, network.outputs());
    for (int party = 0; party < parties.size(); party++) {
      predict(parties.get(party), part(rows, party), part(targets, party));
    }
    float[] trained = trained(merged.clone(), targets);
    return distance(trained, targets) < distance(merged, targets) ? trained : merged;
  }

  private float[] trained(float[] weights, Matrix targets) {
    float[] gradient = new float[network.blocks().parameters()];
    AdamUpdate adam = new AdamUpdate(0.9, 0.999, 1e-8, gradient.length, new Bundle());
    LearningRateSchedule schedule = new LearningRateSchedule("cosine", STEPS / 10, STEPS);
    int[] order = RandomStreams.permutation(rows.rows, RandomStreams.of(0, "distillation"));
    Matrix errors = new Matrix(BATCH, network.outputs());
    for (int step = 0; step < STEPS; step++) {
      for (int row = 0; row < BATCH; row++) {
        int place = order[(step * BATCH + row) % order.length];
        System.arraycopy(rows.data, rows.start(place), batch.data, batch.start(row), rows.columns);
      }
      predictBatch(weights, batch, errors);
      for (int row = 0; row < BATCH; row++) {
        Blas.addRow(-1, targets, order[(step * BATCH + row) % order.length], errors, row);
      }
      tape.gradient(weights, errors, gradient);
      adam.apply(gradient, RATE * schedule.rateFactor(step));
      Blas.axpy(gradient.length, 1, gradient, 0, weights, 0);
    }
    return weights;
  }

  private double distance(float[] weights, Matrix targets) {
    Matrix outputs = new Matrix(targets.rows, targets.columns);
    predict(weights, rows, outputs);
    Blas.axpy(outputs.size(), -1, targets.data, 0, outputs.data, 0);
    return Blas.length(outputs.size(), outputs.data, 0);
  }

  private void predict(float[] weights, Matrix inputs, Matrix out) {
    for (int from = 0; from < inputs.rows; from += BATCH) {
      int count = Math.min(BATCH, inputs.rows - from);
      batch.copyFrom(inputs.slice(from, count));
      predictBatch(weights, batch.top(count), out.slice(from, count));
    }
  }

  /** Under the softmax these are probabilities, whose difference is the cross-entropy's error. */
  private void predictBatch(float[] weights, Matrix inputs, Matrix out) {
    out.copyFrom(tape.forward(weights, inputs, Pass.PREDICT));
    for (int row = 0; network.loss() == PlainLoss.SOFTMAX && row < out.rows; row++) {
      // The error against class 0 is the probabilities, less 1 for that class.
      Softmax.crossEntropy(tape.output(), row, 0, out);
      out.set(row, 0, out.get(row, 0) + 1);
    }
  }

  private Matrix part(Matrix all, int party) {
    return all.slice(starts[party], starts[party + 1] - starts[party]);
  }

  private static void draw(Gram gram, Matrix out, SplittableRandom random) {
    int width = out.columns;
    double[] means = IntStream.range(0, width).mapToDouble(i -> gram.get(width, i)).toArray();
    double[] covariance = new double[width * width];
    Arrays.setAll(
        covariance, at -> gram.get(at / width, at % width) - means[at / width] * means[at % width]);
    Cholesky root = new Cholesky(covariance, width, gram.ridges(JITTER)[0]);
    for (int from = 0; from < out.rows; from += BATCH) {
      int count = Math.min(BATCH, out.rows - from);
      double[] values = RandomStreams.gaussians(count * width, random);
      root.correlate(values);
      Arrays.setAll(values, at -> values[at] + means[at % width]);
      out.slice(from, count).copyFrom(Matrix.of(values, count, width));
    }
  }
}

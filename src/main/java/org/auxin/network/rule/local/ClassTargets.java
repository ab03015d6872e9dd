package org.auxin.network.rule.local;

import java.util.Arrays;
import java.util.SplittableRandom;
import org.auxin.layer.Matrices;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Shape;
import org.auxin.layer.Tape;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.Batch;
import org.auxin.optim.MovingAverages;
import org.auxin.rounds.Bundle;

/**
 * An inner module of {@link BlockLocal}. Let a be its output, averaged over positions, and b the
 * row of the feedback table for the label. The best table is the class means of a, so it is not
 * trained but follows them. With the posterior {@code r = (a + b) / 2} the module minimises a
 * weighted sum of
 *
 * <ul>
 *   <li>the divergence {@code |r - a|^2 / 2 = |a - b|^2 / 8},
 *   <li>its head's loss,
 *   <li>the {@link Decorrelation} of a,
 *   <li>and {@code |f(input + noise) - r|^2 / 2}, with r held still.
 * </ul>
 *
 * Squares are means over units. The first term alone would be least for a constant output.
 */
final class ClassTargets implements LocalLoss {
  private final Module module;
  private final BlockLocal.Terms terms;
  private final Shape shape;
  private final Matrix means;
  private final Matrix sums;
  private final int[] counts;
  private final Decorrelation decorrelation;
  private final RowBuffer pooled;
  private final RowBuffer pulls;
  private final RowBuffer handedOn;
  private final RowBuffer shaken;
  private final Tape noisy;
  private float[] noisyGradient = new float[0];

  ClassTargets(Module module, BlockLocal.Terms terms, Bundle state) {
    this.module = module;
    this.terms = terms;
    shape = module.body().output();
    sums = new Matrix(module.classes(), shape.channels());
    means = state.has("means") ? state.matrix("means") : sums.copy();
    counts = new int[module.classes()];
    decorrelation = new Decorrelation(shape.channels());
    pooled = new RowBuffer(shape.channels());
    pulls = new RowBuffer(shape.channels());
    handedOn = new RowBuffer(shape.size());
    shaken = new RowBuffer(module.body().input().size());
    noisy = module.body().trace(module.at());
  }

  @Override
  public Matrix learn(float[] weights, Matrix input, Batch batch, float[] gradient) {
    Matrix output = module.forward(weights, input, batch.pass());
    Matrix a = pool(output);
    follow(a, batch.targets());

    Matrix pull = pulls.rows(a.rows);
    pull.copyFrom(a);
    for (int row = 0; row < a.rows; row++) {
      Matrices.addRow(-1, means, (int) batch.targets()[row], pull, row);
    }
    MovingAverages.scale(terms.target() / (4f * (float) a.columns), pull.data, pull.data);
    decorrelation.addGradient(terms.correlation(), a, batch.weigh(pull, 1));

    Matrix error = module.judge(weights, output, batch, terms.prediction(), gradient);
    for (int row = 0; row < a.rows; row++) {
      spread(1f / (float) shape.positions(), pull, row, error, row);
    }
    module.backward(weights, error, 0, gradient);
    if (terms.entropy() > 0) {
      addNoisyPass(weights, input, output, batch, gradient);
    }
    // Of the batch's groups, one for each module, this and the earlier modules' hand on r.
    return terms.bootstrap()
        ? posterior(output, batch, output.rows * (module.index + 1) / module.count)
        : output;
  }

  @Override
  public Bundle save() {
    return new Bundle().put("means", means);
  }

  private Matrix pool(Matrix output) {
    if (shape.positions() == 1) {
      return output;
    }
    Matrix a = pooled.rows(output.rows);
    a.fill(0);
    float share = 1f / (float) shape.positions();
    for (int row = 0; row < a.rows; row++) {
      for (int at = output.start(row); at < output.start(row + 1); at += a.columns) {
        for (int channel = 0, to = a.start(row); channel < a.columns; channel++) {
          a.data[to + channel] += share * output.data[at + channel];
        }
      }
    }
    return a;
  }

  /** Adds a multiple of one value for each channel to every position of a row. */
  private static void spread(float scale, Matrix values, int from, Matrix image, int row) {
    for (int at = image.start(row); at < image.start(row + 1); at += values.columns) {
      for (int channel = 0, start = values.start(from); channel < values.columns; channel++) {
        image.data[at + channel] += scale * values.data[start + channel];
      }
    }
  }

  /** Moves the table towards the batch's class means. A class that is absent keeps its row. */
  private void follow(Matrix a, double[] labels) {
    sums.fill(0);
    Arrays.fill(counts, 0);
    for (int row = 0; row < a.rows; row++) {
      counts[(int) labels[row]]++;
      Matrices.addRow(1, a, row, sums, (int) labels[row]);
    }
    for (int label = 0; label < counts.length; label++) {
      for (int i = means.start(label); counts[label] > 0 && i < means.start(label + 1); i++) {
        float mean =
            means.data[i]
                + terms.meanStep() * (sums.data[i] / (float) counts[label] - means.data[i]);
        // The mean of a dead unit would decay into the slow denormal range.
        means.data[i] = Math.abs(mean) < 1e-20f ? 0 : mean;
      }
    }
  }

  /** The output, with r in place of its first rows. */
  private Matrix posterior(Matrix output, Batch batch, int rows) {
    Matrix mixed = handedOn.rows(output.rows);
    mixed.copyFrom(output);
    for (int i = 0; i < rows * mixed.columns; i++) {
      mixed.data[i] *= 0.5f;
    }
    for (int row = 0; row < rows; row++) {
      spread(0.5f, means, (int) batch.targets()[row], mixed, row);
    }
    return mixed;
  }

  private void addNoisyPass(
      float[] weights, Matrix input, Matrix output, Batch batch, float[] gradient) {
    Matrix x = shaken.rows(input.rows);
    x.copyFrom(input);
    for (int row = 0; row < x.rows; row++) {
      SplittableRandom random =
          RandomStreams.of(batch.pass().key(), "entropy", module.index, batch.pass().ids()[row]);
      for (int i = x.start(row); i < x.start(row + 1); i++) {
        x.data[i] += terms.noise() * (float) random.nextGaussian();
      }
    }
    Matrix error = posterior(output, batch, output.rows);
    float scale = terms.entropy() / (float) error.columns;
    float[] disturbed = noisy.forward(weights, x, batch.pass()).data;
    for (int i = 0, size = error.size(); i < size; i++) {
      error.data[i] = scale * (disturbed[i] - error.data[i]);
    }
    if (noisyGradient.length != gradient.length) {
      noisyGradient = new float[gradient.length];
    }
    noisy.gradient(weights, error, noisyGradient);
    Blas.axpy(noisy.layer().parameters(), 1, noisyGradient, module.at(), gradient, module.at());
  }
}

package org.auxin.network.optimizer;

import java.util.List;
import org.auxin.config.LearningRate;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.layer.Tape;
import org.auxin.layer.Trace;
import org.auxin.math.Blas;
import org.auxin.network.GradientTransform;
import org.auxin.network.Optimizer;
import org.auxin.network.ParameterSlice;
import org.auxin.network.TransformState;
import org.auxin.optim.LearningRateSchedule;
import org.auxin.optim.MovingAverages;
import org.auxin.rounds.Bundle;

/**
 * Layer-wise adaptive rate scaling for large batches (Huo, algorithm 8). Layer k takes a Nesterov
 * step at the rate {@code scale |w_k| / N_k} (equation 4.7). Under LARS, N_k is the length of the
 * layer's mean gradient. Under CLARS it is the mean length of the rows' own gradients, so a layer
 * slows down while its rows disagree, and needs no warm-up.
 *
 * @param learningRate the scale for a batch of {@link #BASE_BATCH} rows; it grows as the batch's
 *     root
 * @param complete whether this is CLARS
 */
public record Lars(double learningRate, double momentum, double decay, boolean complete)
    implements Optimizer, GradientTransform {
  static final int BASE_BATCH = 128;

  /** Stands in for the length of a layer that is all but zero, which would otherwise never move. */
  private static final double MIN_LENGTH = 1e-2;

  public static final MethodEntry<Optimizer> ENTRY =
      entry("lars", "each layer's step is a share of its weights' length", 0.002, false);

  public static final MethodEntry<Optimizer> COMPLETE_ENTRY =
      entry("clars", "lars that slows a layer while its rows disagree; large batches", 0.02, true);

  @Override
  public Settings preferences() {
    return complete
        ? Settings.DEFAULTS.with(LearningRateSchedule.WARM_UP.key(), 0)
        : Settings.DEFAULTS;
  }

  @Override
  public boolean needsWholeLayers() {
    return true;
  }

  @Override
  public boolean readsTape() {
    return complete;
  }

  @Override
  public Bundle statistics(ParameterSlice slice, Tape tape, int batch) {
    Bundle lengths = new Bundle();
    if (complete) {
      for (Trace trace : LinearTraces.of(slice, tape)) {
        lengths.putNumber("lengths" + trace.at(), RowGradients.summedLengths(trace));
      }
    }
    return lengths;
  }

  @Override
  public TransformState init(ParameterSlice slice, Bundle state) {
    float[] velocity = slice.perParameter(state, "velocity");
    List<ParameterSlice> layers = slice.layers();
    return new TransformState() {
      @Override
      public void update(float[] direction, Step step) {
        double scale =
            learningRate * step.rateFactor() * Math.sqrt((double) step.rows() / BASE_BATCH);
        for (ParameterSlice layer : layers) {
          int from = layer.from() - slice.from();
          double weights = Blas.length(layer.length(), step.weights(), layer.from());
          double gradient = Blas.length(layer.length(), direction, from);
          double divisor = divisor(layer, gradient, step);
          // The decay is a share of the rate, so that the loss's scale does not matter to it.
          double size = divisor > 0 ? scale * Math.max(weights, MIN_LENGTH) / divisor : 0;
          Blas.scale(layer.length(), (float) -size, direction, from);
        }
        slice.addWeights((float) (-scale * decay), step.weights(), direction);
        MovingAverages.blend(velocity, (float) momentum, direction, 1);
        MovingAverages.blend(direction, 1, velocity, (float) momentum);
      }

      @Override
      public Bundle save() {
        return new Bundle().put("velocity", velocity);
      }
    };
  }

  /**
   * N_k. Rows have no gradients of their own in batch norm or in a rule's own tensors; there they
   * are taken to be orthogonal.
   */
  private double divisor(ParameterSlice layer, double gradient, TransformState.Step step) {
    if (!complete) {
      return gradient;
    }
    String name = "lengths" + layer.from();
    return step.statistics().has(name)
        ? Math.max(gradient, step.statistics().number(name) / (double) step.rows())
        : gradient * Math.sqrt((double) step.rows());
  }

  private static MethodEntry<Optimizer> entry(
      String name, String summary, double defaultRate, boolean complete) {
    Option<Double> learningRate =
        LearningRate.option(
            name,
            defaultRate,
            "the longest step over the weights' length, at 128 rows; it grows as the batch's root");
    Option<Double> momentum =
        Option.number(name + ".momentum", 0.9, 0, 0.9999, "the share of the velocity that is kept");
    Option<Double> decay =
        Option.number(
            name + ".decay",
            0,
            0,
            1,
            "the decay of weight matrices, as a share of the learning rate");
    return new MethodEntry<>(
        name,
        summary,
        "Huo, Distributed Machine Learning Framework: New Algorithms and Theoretical Foundation,"
            + " chapter 4",
        List.of(learningRate, momentum, decay),
        s -> new Lars(s.get(learningRate), s.get(momentum), s.get(decay), complete));
  }
}

package org.auxin.network.rule.feedback;

import java.util.Arrays;
import java.util.SplittableRandom;
import org.auxin.layer.Layer;
import org.auxin.layer.Pass;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Trace;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.network.GradientTransform;
import org.auxin.network.ParameterSlice;
import org.auxin.network.TransformState;
import org.auxin.optim.MovingAverages;
import org.auxin.rounds.Bundle;

/**
 * A map g from higher up to one block's output, with weights and an optimizer of its own. Any layer
 * can serve as g. The weights stay on their partition: they start alike everywhere, and learn from
 * the partition's own rows.
 */
final class FeedbackMap {
  final float[] weights;

  /** The sums of {@link #add} since the last {@link #step}. */
  final float[] gradient;

  private final float[] part;
  private final Trace clean;
  private final Trace shifted;
  private final RowBuffer differences;
  private final TransformState transformState;

  FeedbackMap(Layer map, GradientTransform optimizer, SplittableRandom random, Bundle state) {
    if (state.has("weights")) {
      weights = state.floats("weights");
    } else {
      weights = new float[map.parameters()];
      map.initialise(weights, 0, random);
    }
    gradient = new float[weights.length];
    part = new float[weights.length];
    clean = map.trace(0);
    shifted = map.trace(0);
    differences = new RowBuffer(map.output().size());
    transformState =
        optimizer.init(ParameterSlice.whole(map.parameterSpecs("", 0)), state.part("optimizer"));
  }

  Matrix apply(Matrix rows) {
    return shifted.forward(weights, rows, Pass.PREDICT);
  }

  /** {@code g(to) - g(from)}, in which whatever g gets wrong at {@code from} cancels. */
  Matrix difference(Matrix from, Matrix to) {
    return differences.sum(1, apply(to), -1, clean.forward(weights, from, Pass.PREDICT));
  }

  /** Adds the gradient for an error in what {@link #apply} last returned. */
  void add(Matrix error) {
    add(1, shifted, error);
  }

  /** Adds the gradient for an error in the last {@link #difference}. */
  void addForDifference(Matrix error) {
    add(1, shifted, error);
    add(-1, clean, error);
  }

  /** Moves the weights by the summed gradient times a scale, and clears it. */
  void step(float scale) {
    MovingAverages.scale(scale, gradient, gradient);
    transformState.update(gradient, new TransformState.Step(weights, 1, 1, new Bundle()));
    Blas.axpy(weights.length, 1, gradient, 0, weights, 0);
    Arrays.fill(gradient, 0);
  }

  Bundle save() {
    return new Bundle().put("weights", weights).put("optimizer", transformState.save());
  }

  private void add(float sign, Trace pass, Matrix error) {
    pass.gradient(weights, error, part);
    Blas.axpy(part.length, sign, part, 0, gradient, 0);
  }
}

package org.auxin.network;

import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Predictions;
import org.auxin.layer.Sequential;

/**
 * The way in which a network learns, and then predicts. A rule is either a {@link GradientRule},
 * which works under any strategy, or a {@link TrainingStrategy} with a program of its own.
 */
public interface Rule extends Method {
  /**
   * Parameters of the rule's own, such as feedback weights or local classifiers. They follow the
   * blocks' in the flat vector, from {@code blocks.parameters()} on, and are stepped, exchanged and
   * saved with them.
   */
  default List<ParameterSpec> ownParameterSpecs(Sequential blocks) {
    return List.of();
  }

  /** Fills the rule's own parameters, and may change the blocks' starting weights. */
  default void initialise(Sequential blocks, float[] weights, SplittableRandom random) {}

  /**
   * For a rule that trains parts of the network by turns: the share of the optimizer's step that
   * each tensor takes at a point of the run, from 0 to 1.
   */
  default Optional<ToDoubleFunction<ParameterSpec>> rateFactor(Sequential blocks, double progress) {
    return Optional.empty();
  }

  /**
   * Whether all its updates are in proportion to the derivative of each row's loss. Such a rule
   * trains by the schedule for tables.
   */
  default boolean descendsRowLosses() {
    return false;
  }

  /** The weights to validate and save, for a rule that drops some when training ends. */
  default float[] finished(Sequential blocks, float[] weights) {
    return weights;
  }

  /** The leading rows of a {@link #finished} tensor that are worth storing; the rest are zeros. */
  default int storedRows(ParameterSpec spec, float[] weights) {
    return spec.rows();
  }

  /** The weights with which one pass through the blocks gives the {@link #inference}, if any do. */
  default Optional<float[]> feedforwardWeights(Sequential blocks, float[] weights) {
    return Optional.of(weights);
  }

  /** The forward pass of validation and of the saved model. One thread uses the result. */
  default Inference inference(Sequential blocks) {
    return new Predictions(blocks)::of;
  }

  /** The floats that a worker keeps for each of its rows from one step to the next. */
  default long floatsPerRow(Sequential blocks) {
    return 0;
  }
}

package org.auxin.network.rule;

import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import org.auxin.network.Method;
import org.auxin.network.layer.Chain;
import org.auxin.network.layer.Pass;
import org.auxin.network.layer.Slot;
import org.auxin.network.layer.Tape;

/**
 * How a network learns, and how it then predicts. A rule is either a {@link GradientRule}, which
 * works under any strategy, or a {@link Conductor} with a program of its own.
 */
public interface Rule extends Method {
  /**
   * Parameters of the rule's own, such as feedback weights or local classifiers. They follow the
   * blocks' in the flat vector, from {@code blocks.parameters()} on, and are stepped, exchanged and
   * saved with them.
   */
  default List<Slot> ownSlots(Chain blocks) {
    return List.of();
  }

  /** Fills the rule's own slots, and may change the blocks' starting weights. */
  default void initialise(Chain blocks, float[] weights, SplittableRandom random) {}

  /**
   * For a rule that trains parts of the network by turns: the share of the optimizer's step that
   * each tensor takes at a point of the run, from 0 to 1.
   */
  default Optional<ToDoubleFunction<Slot>> pace(Chain blocks, double progress) {
    return Optional.empty();
  }

  /** The weights to validate and save, for a rule that drops some when training ends. */
  default float[] finished(Chain blocks, float[] weights) {
    return weights;
  }

  /** The leading rows of a {@link #finished} tensor that are worth storing; the rest are zeros. */
  default int storedRows(Slot slot, float[] weights) {
    return slot.rows();
  }

  /** How validation and the saved model compute outputs. One thread uses the result. */
  default Inference inference(Chain blocks) {
    Tape tape = blocks.trace(0);
    return (weights, inputs) -> tape.forward(weights, inputs, Pass.PREDICT);
  }
}

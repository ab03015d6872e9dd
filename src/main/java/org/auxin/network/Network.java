package org.auxin.network;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import org.auxin.math.RandomStreams;
import org.auxin.network.layer.Chain;
import org.auxin.network.layer.Loss;
import org.auxin.network.layer.Slot;
import org.auxin.network.rule.Rule;

/**
 * A network without its weights. Those are one flat vector: the parameters of the blocks, and then
 * any that the rule has of its own.
 *
 * @param blocks as {@link Architecture#build} describes them
 */
public record Network(Chain blocks, Loss loss, Rule rule) implements Serializable {
  public static Network of(Recipe recipe, Problem problem) {
    Chain blocks =
        recipe.architecture().build(problem.input(), problem.outputs(), recipe.activation());
    return new Network(blocks, recipe.loss(), recipe.rule());
  }

  public int inputs() {
    return blocks.input().size();
  }

  public int outputs() {
    return blocks.output().size();
  }

  public List<Slot> slots() {
    List<Slot> slots = new ArrayList<>(blocks.slots("layers.", 0));
    slots.addAll(rule.ownSlots(blocks));
    return slots;
  }

  public int parameters() {
    return slots().stream().mapToInt(Slot::size).sum();
  }

  /** The same on every partition, so no starting model needs to be sent. */
  public float[] initialWeights(long seed) {
    float[] weights = new float[parameters()];
    blocks.initialise(weights, 0, RandomStreams.of(seed, "weights"));
    rule.initialise(blocks, weights, RandomStreams.of(seed, "rule"));
    return weights;
  }
}

package org.auxin.network;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import org.auxin.config.Settings;
import org.auxin.layer.Architecture;
import org.auxin.layer.Loss;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.PlainLoss;
import org.auxin.layer.Sequential;
import org.auxin.layer.Shape;
import org.auxin.math.RandomStreams;

/**
 * A network without its weights. Those are one flat vector: the parameters of the blocks, and then
 * any that the rule has of its own.
 *
 * @param blocks as {@link Architecture#build} describes them
 * @param start the weights that training goes on from; empty if they are drawn
 */
public record Network(Sequential blocks, Loss loss, Rule rule, float[] start)
    implements Serializable {
  private static final float[] DRAWN = new float[0];

  /** A network whose first weights are drawn from the seed. */
  public Network(Sequential blocks, Loss loss, Rule rule) {
    this(blocks, loss, rule, DRAWN);
  }

  /** The same network, which starts from these weights, or if there are none from drawn ones. */
  public Network startingFrom(float[] weights) {
    return new Network(blocks, loss, rule, weights.length == 0 ? DRAWN : weights);
  }

  /** Whether training goes on from the weights of an earlier model. */
  public boolean continues() {
    return start.length > 0;
  }

  /**
   * The network for rows of this shape; {@code outputs} is the number of classes, or of values to
   * predict.
   */
  public static Network of(TrainingConfig config, Shape input, int outputs) {
    return of(config.settings(), config.rule(), input, outputs);
  }

  /** The same from a rule and the settings alone, as a stored model has them. */
  public static Network of(Settings settings, Rule rule, Shape input, int outputs) {
    boolean splitsTies = settings.get(NetworkOptions.POOL_TIES).equals("even");
    Sequential blocks =
        Architecture.parse(settings.get(NetworkOptions.LAYERS))
            .build(input, outputs, NetworkOptions.activation(settings), splitsTies);
    return new Network(blocks, LossOptions.loss(settings), rule);
  }

  public int inputs() {
    return blocks.input().size();
  }

  public int outputs() {
    return blocks.output().size();
  }

  /** The number of classes of a single label; 0 for numbers, and for several labels. */
  public int classes() {
    return loss instanceof PlainLoss && outputs() > 1 ? outputs() : 0;
  }

  /** Whether its outputs are the scores of classes. */
  public boolean classifies() {
    return loss.classes(outputs()).length > 0;
  }

  public List<ParameterSpec> parameterSpecs() {
    List<ParameterSpec> parameterSpecs = new ArrayList<>(blocks.parameterSpecs("layers.", 0));
    parameterSpecs.addAll(rule.ownParameterSpecs(blocks));
    return parameterSpecs;
  }

  public int parameters() {
    return parameterSpecs().stream().mapToInt(ParameterSpec::size).sum();
  }

  /** The same on every partition, so drawn weights need not be sent. */
  public float[] initialWeights(long seed) {
    if (continues()) {
      return start.clone();
    }
    float[] weights = new float[parameters()];
    blocks.initialise(weights, 0, RandomStreams.of(seed, "weights"));
    rule.initialise(blocks, weights, RandomStreams.of(seed, "rule"));
    return weights;
  }
}

package org.auxin.network.merge;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.auxin.layer.Dense;
import org.auxin.layer.Linear;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.PlainLoss;
import org.auxin.layer.Residual;
import org.auxin.layer.Sequential;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.Network;
import org.auxin.network.Refusal;
import org.auxin.network.Scaling;
import org.auxin.network.TargetScale;
import org.auxin.network.TrainedNetwork;
import org.auxin.table.encode.FeatureMatch;

/**
 * Rewrites a trained network for other inputs and more classes. It then computes what it did, as
 * nearly as the new bins allow: a new category, word or bin has weights of zero, and a new class is
 * never predicted.
 *
 * @param network the same layers, for the new inputs and classes
 * @param into leads from the model's features to the new ones
 * @param back leads the other way
 * @param classes the place of each of the model's classes among the new ones; none for a regression
 */
public record Rewrite(
    Network network, Scaling scaling, FeatureMatch into, FeatureMatch back, int[] classes) {
  /** A new class scores this much below the mean of the known ones, under the softmax. */
  private static final double UNKNOWN_CLASS_MARGIN = 4;

  /** Whether a network begins with a dense layer, which can take up any change of its inputs. */
  public static boolean takesOtherInputs(Network network) {
    PermutationGroups.Affine first = first(network);
    return beginsLinear(network)
        && first.layer() instanceof Dense
        && first.layer().fanIn() == network.inputs();
  }

  /** The weights of one pass through the blocks, or for a network that settles, its own. */
  public static float[] blockWeights(TrainedNetwork member) {
    Sequential blocks = member.network().blocks();
    return Arrays.copyOf(
        member
            .network()
            .rule()
            .feedforwardWeights(blocks, member.weights())
            .orElse(member.weights()),
        blocks.parameters());
  }

  /** Whether a rule predicts from parameters of its own, and not from those of the blocks. */
  public static boolean isFactored(TrainedNetwork member) {
    float[] own = blockWeights(member);
    return !Arrays.equals(own, 0, own.length, member.weights(), 0, own.length);
  }

  /**
   * The model, member by member. Its rule's own parameters are kept where they still fit, and else
   * start afresh from the seed.
   */
  public TrainedNetwork of(TrainedNetwork model, long seed) {
    InputMap map = map(model.network(), scaling, model.scaling(), back);
    return TrainedNetwork.of(
        model.members().stream()
            .map(
                member ->
                    new TrainedNetwork(
                        network, scaling, withOwnParameters(member, blocks(member, map), seed)))
            .toList());
  }

  /** A model's Gram matrices as they would be for the new inputs. */
  public KeptGrams of(TrainedNetwork model, KeptGrams grams) {
    if (grams.isEmpty() || !beginsLinear(network)) {
      return grams;
    }
    Gram own = new Gram(first(model.network()), grams.members().get(0).get(0));
    int dense = scaling.sparse() == null ? 0 : scaling.dense().inputs();
    float[] mapped = map(network, model.scaling(), scaling, into).pushed(own, dense).packed;
    return new KeptGrams(
        grams.rows(),
        grams.members().stream()
            .map(layers -> Stream.concat(Stream.of(mapped), layers.stream().skip(1)).toList())
            .toList());
  }

  private static InputMap map(Network network, Scaling from, Scaling to, FeatureMatch match) {
    if (takesOtherInputs(network)) {
      return InputMap.between(from, to, match);
    }
    return InputMap.ofChannels(
        from, to, first(network).layer().fanIn(), network.blocks().input().channels());
  }

  /** A network that begins with batch norm or a residual block takes the new scaling as it is. */
  private float[] blocks(TrainedNetwork member, InputMap map) {
    float[] weights = blockWeights(member);
    if (beginsLinear(member.network())) {
      Matrix old = first(member.network()).in(weights);
      weights = replaced(weights, old, map.pulledBack(old));
    }
    Linear last = new PermutationGroups(network.blocks()).outputLayer().layer();
    int outputs = member.network().outputs();
    Matrix old =
        new Matrix(
            weights, weights.length - (last.fanIn() + 1) * outputs, last.fanIn() + 1, outputs);
    return replaced(
        weights,
        old,
        network.classes() == 0 ? rescaled(old, member.scaling().targets()) : withClasses(old));
  }

  private Matrix rescaled(Matrix layer, TargetScale from) {
    TargetScale to = scaling.targets();
    Matrix out = layer.copy();
    for (int row = 0; row < out.rows; row++) {
      boolean bias = row == out.rows - 1;
      for (int j = 0; j < out.columns; j++) {
        double value =
            network.loss().isLogarithmic()
                ? layer.get(row, j) + (bias ? Math.log(from.deviation(j) / to.deviation(j)) : 0)
                : (layer.get(row, j) * from.deviation(j) + (bias ? from.mean(j) - to.mean(j) : 0))
                    / to.deviation(j);
        out.set(row, j, (float) value);
      }
    }
    return out;
  }

  private Matrix withClasses(Matrix layer) {
    Matrix out = new Matrix(layer.rows, network.outputs());
    double margin = network.loss() == PlainLoss.SOFTMAX ? UNKNOWN_CLASS_MARGIN : 1;
    for (int row = 0; row < out.rows; row++) {
      double mean = Arrays.stream(layer.slice(row, 1).toDoubles()).average().orElseThrow();
      out.slice(row, 1).fill((float) (row == out.rows - 1 ? mean - margin : mean));
      for (int known = 0; known < classes.length; known++) {
        out.set(row, classes[known], layer.get(row, known));
      }
    }
    return out;
  }

  private float[] withOwnParameters(TrainedNetwork member, float[] blocks, long seed) {
    if (blocks.length != network.blocks().parameters()) {
      throw Refusal.UNLIKE_INPUTS.exception();
    }
    float[] weights = Arrays.copyOf(blocks, network.parameters());
    network.rule().initialise(network.blocks(), weights, RandomStreams.of(seed, "rule"));
    System.arraycopy(blocks, 0, weights, 0, blocks.length);
    List<ParameterSpec> known =
        isFactored(member)
            ? List.of()
            : member.network().rule().ownParameterSpecs(member.network().blocks());
    for (ParameterSpec spec : network.rule().ownParameterSpecs(network.blocks())) {
      known.stream()
          .filter(
              old ->
                  old.name().equals(spec.name())
                      && old.rows() == spec.rows()
                      && old.columns() == spec.columns())
          .forEach(old -> spec.in(weights).copyFrom(old.in(member.weights())));
    }
    return weights;
  }

  /** The vector with other values in place of a part of it. */
  private static float[] replaced(float[] vector, Matrix part, Matrix values) {
    int end = part.offset + part.size();
    float[] out = Arrays.copyOf(vector, vector.length - part.size() + values.size());
    System.arraycopy(values.data, values.offset, out, part.offset, values.size());
    System.arraycopy(vector, end, out, part.offset + values.size(), vector.length - end);
    return out;
  }

  private static boolean beginsLinear(Network network) {
    return first(network).at() == 0 && !(network.blocks().layers().get(0) instanceof Residual);
  }

  private static PermutationGroups.Affine first(Network network) {
    return new PermutationGroups(network.blocks()).affines().get(0);
  }
}

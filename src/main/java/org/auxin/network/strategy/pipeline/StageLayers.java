package org.auxin.network.strategy.pipeline;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.auxin.layer.Layer;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Sequential;
import org.auxin.math.RandomStreams;
import org.auxin.network.TrainingPlan;
import org.auxin.network.rule.local.LocalRule;

/**
 * The part of a network that one stage owns. Its vector holds its blocks and then its extra heads,
 * and nothing of the other stages'.
 *
 * @param heads all extra heads of the network; none unless its rule is local
 */
record StageLayers(
    Sequential network, int fromBlock, int toBlock, Sequential heads, int fromHead, int toHead) {
  StageLayers(Sequential network, int fromBlock, int toBlock) {
    this(network, fromBlock, toBlock, Sequential.of(), 0, 0);
  }

  Sequential blocks() {
    return new Sequential(network.layers().subList(fromBlock, toBlock));
  }

  /** Named as in the whole network, with offsets into the section's own vector. */
  List<ParameterSpec> parameterSpecs() {
    List<ParameterSpec> parameterSpecs = new ArrayList<>();
    for (int i = fromBlock; i < toBlock; i++) {
      parameterSpecs.addAll(
          network
              .layers()
              .get(i)
              .parameterSpecs("layers." + i + ".", network.offset(i) - network.offset(fromBlock)));
    }
    for (int i = fromHead; i < toHead; i++) {
      parameterSpecs.addAll(
          heads
              .layers()
              .get(i)
              .parameterSpecs(
                  LocalRule.HEADS + "." + i + ".",
                  blockParameters() + heads.offset(i) - heads.offset(fromHead)));
    }
    return parameterSpecs;
  }

  /** This section of the network's starting weights, drawn without ever holding the rest. */
  float[] initialWeights(TrainingPlan plan) {
    long seed = plan.seed();
    float[] weights = new float[blockParameters() + heads.offset(toHead) - heads.offset(fromHead)];
    if (plan.network().continues()) {
      float[] whole = plan.network().start();
      int blocks = blockParameters();
      System.arraycopy(whole, network.offset(fromBlock), weights, 0, blocks);
      System.arraycopy(
          whole,
          network.parameters() + heads.offset(fromHead),
          weights,
          blocks,
          weights.length - blocks);
      return weights;
    }
    sampler(network.layers(), fromBlock, toBlock, RandomStreams.of(seed, "weights"), weights, 0);
    sampler(
        heads.layers(),
        fromHead,
        toHead,
        RandomStreams.of(seed, "rule"),
        weights,
        blockParameters());
    return weights;
  }

  /** Copies the section's vector to its places in the network's. */
  void place(float[] own, float[] whole) {
    int blocks = blockParameters();
    System.arraycopy(own, 0, whole, network.offset(fromBlock), blocks);
    System.arraycopy(
        own, blocks, whole, network.parameters() + heads.offset(fromHead), own.length - blocks);
  }

  private int blockParameters() {
    return network.offset(toBlock) - network.offset(fromBlock);
  }

  private static void sampler(
      List<Layer> layers, int from, int to, SplittableRandom random, float[] weights, int at) {
    for (Layer earlier : layers.subList(0, from)) {
      earlier.initialise(new float[earlier.parameters()], 0, random);
    }
    new Sequential(layers.subList(from, to)).initialise(weights, at, random);
  }
}

package org.auxin.network.strategy.gossip;

import java.io.Serializable;
import java.util.Arrays;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * Adjusts Gram-weighted agents to shards that hold different classes. Under the softmax each would
 * raise its own classes' scores without bound, and the merged weights would grow round by round. So
 * they train on the squared loss, whose goal is finite, and the solved output layer turns the
 * scores back into log-odds. They also take shorter steps, and remember far agents.
 */
record LabelSkew(double threshold, double rateFactor, double memory) implements Serializable {

  /**
   * The share of the labels' entropy that knowing a row's shard removes: near 0 for shards dealt at
   * random, and 0.7 for two classes of ten to each.
   */
  static double measure(Runner<Shard> runner, int classes) {
    Bundle sums =
        Collectives.sum(
            runner,
            (place, shard, state) -> {
              long[] counts = new long[classes];
              for (double label : shard.training().labels()) {
                counts[(int) label]++;
              }
              return new Bundle().put("counts", counts).putNumber("within", entropy(counts));
            });
    double overall = entropy(sums.longs("counts"));
    return overall > 0 ? 1 - sums.number("within") / overall : 0;
  }

  /** Summed over the rows. */
  private static double entropy(long[] counts) {
    double rows = (double) Arrays.stream(counts).sum();
    return Arrays.stream(counts).filter(n -> n > 0).mapToDouble(n -> -n * Math.log(n / rows)).sum();
  }
}

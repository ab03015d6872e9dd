package org.auxin.layer;

import java.util.Arrays;

/** Cuts a network into consecutive stages that cost about the same to train. */
public final class StagePartitioner {
  /** The other costs, in the time of one multiply-add inside a matrix product. */
  private static final double PER_UNIT = 15;

  private static final double PER_PARAMETER = 0.75;

  /** Winograd's products take this share of the plain ones' time, and its transforms the rest. */
  private static final double WINOGRAD_SHARE = 0.42;

  private static final double WINOGRAD_PER_UNIT = 33;

  private StagePartitioner() {}

  /** The work of one row of a batch of about 128 in each block: forward, backward and step. */
  public static double[] costs(Sequential blocks) {
    double[] costs = new double[blocks.layers().size()];
    for (int block = 0; block < costs.length; block++) {
      Layer held = blocks.layers().get(block);
      // All of ResIST's sub-networks must be cut alike.
      Layer layer = held instanceof IdentityBlock skipped ? skipped.block() : held;
      // No error is carried back into the network's input.
      costs[block] = cost(layer, block == 0 ? 2 : 3) + PER_PARAMETER * layer.parameters();
    }
    return costs;
  }

  /**
   * The cuts that make the costliest stage cheapest. Stage i runs from {@code cuts[i]} to just
   * before {@code cuts[i + 1]}, and none is empty, so there may be fewer than were asked for.
   *
   * @param lastFactor what the last stage pays for a block, if the others pay 1
   */
  public static int[] balanced(double[] costs, int stretches, double lastFactor) {
    int count = Math.min(stretches, costs.length);
    double[] before = new double[costs.length + 1];
    for (int i = 0; i < costs.length; i++) {
      before[i + 1] = before[i] + costs[i];
    }
    // costliest[s][end] is the best that s stages can do on the first blocks, up to end.
    double[][] costliest = new double[count + 1][costs.length + 1];
    int[][] lastStart = new int[count + 1][costs.length + 1];
    Arrays.stream(costliest).forEach(row -> Arrays.fill(row, Double.POSITIVE_INFINITY));
    costliest[0][0] = 0;
    for (int s = 1; s <= count; s++) {
      for (int end = s; end <= costs.length; end++) {
        for (int start = s - 1; start < end; start++) {
          double own = (before[end] - before[start]) * (s == count ? lastFactor : 1);
          if (Math.max(own, costliest[s - 1][start]) <= costliest[s][end]) {
            costliest[s][end] = Math.max(own, costliest[s - 1][start]);
            lastStart[s][end] = start;
          }
        }
      }
    }
    int[] cuts = new int[count + 1];
    cuts[count] = costs.length;
    for (int s = count; s > 0; s--) {
      cuts[s - 1] = lastStart[s][cuts[s]];
    }
    return cuts;
  }

  private static double cost(Layer layer, int products) {
    if (layer instanceof Sequential chain) {
      return chain.layers().stream().mapToDouble(inner -> cost(inner, products)).sum();
    }
    if (layer instanceof FrozenLayers frozen) {
      return cost(frozen.chain(), 1) / 3;
    }
    double units = PER_UNIT * layer.input().size();
    if (layer instanceof Residual residual) {
      double arms = cost(residual.branch(), 3) + cost(residual.shortcut(), 3);
      return units + arms;
    }
    // Stored local rules depend on their cuts, so the networks of earlier formats keep their costs.
    if (layer instanceof Convolution conv
        && conv.sums() == Convolution.Sums.QUICKEST
        && Winograd.suits(conv)) {
      return units
          + products * (WINOGRAD_SHARE * conv.fanIn() + WINOGRAD_PER_UNIT) * conv.output().size();
    }
    return layer instanceof Linear linear
        ? units + (double) products * linear.fanIn() * linear.output().size()
        : units;
  }
}

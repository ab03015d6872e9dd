package org.auxin.network.split;

import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.IntStream;
import org.auxin.math.Matrix;
import org.auxin.network.TrainedNetwork;

/**
 * The worker of each unit. Units keep their places in the network, so nothing needs to be permuted.
 *
 * @param owners for each group of the {@link Wiring}, the worker of each unit
 */
public record Assignment(int workers, int[][] owners) implements Serializable {
  /** The owner of an input that every worker reads for itself. */
  static final int EVERYONE = -1;

  /** Equal runs of units. An image with fewer channels than workers goes to all of them. */
  static Assignment inOrder(Wiring wiring, int workers) {
    int[][] owners = new int[wiring.sizes.size()][];
    for (int group = 0; group < owners.length; group++) {
      int size = wiring.sizes.get(group);
      owners[group] =
          IntStream.range(0, size).map(unit -> (int) ((long) unit * workers / size)).toArray();
    }
    if (wiring.input.positions() > 1
        && owners[0].length < workers
        && wiring.links.stream().noneMatch(link -> link.to() == 0)) {
      Arrays.fill(owners[0], EVERYONE);
    }
    return new Assignment(workers, owners);
  }

  /** The worker that has what a row of a link's weights reads. */
  int source(Wiring.Link link, int row) {
    int[] below = owners[link.from()];
    return below[row % below.length];
  }

  boolean crosses(Wiring.Link link, int row, int unit) {
    int source = source(link, row);
    return source != EVERYONE && source != owners[link.to()][unit];
  }

  /** The units of a group that a worker holds, in order. */
  int[] held(int group, int worker) {
    int[] of = owners[group];
    return IntStream.range(0, of.length)
        .filter(unit -> of[unit] == worker || of[unit] == EVERYONE)
        .toArray();
  }

  /** The units below a link from which a weight other than zero leads to one of a worker's. */
  int[] needed(Wiring.Link link, float[] weights, int worker) {
    Matrix matrix = link.in(weights);
    int[] own = held(link.to(), worker);
    BitSet needed = new BitSet();
    for (int row = 0; row < matrix.rows; row++) {
      for (int unit : own) {
        if (matrix.get(row, unit) != 0) {
          needed.set(row % owners[link.from()].length);
          break;
        }
      }
    }
    return needed.stream().toArray();
  }

  /**
   * Figures for metrics.json: the weights between workers, those of them that are not zero, and the
   * activations that the workers send each other for one row.
   */
  public Map<String, Double> counts(TrainedNetwork model) {
    long crossing = 0;
    long left = 0;
    long sent = 0;
    Wiring wiring = new Wiring(model.network().blocks());
    for (Wiring.Link link : wiring.links) {
      Matrix matrix = link.in(model.weights());
      for (int row = 0; row < matrix.rows; row++) {
        for (int unit = 0; unit < matrix.columns; unit++) {
          if (crosses(link, row, unit)) {
            crossing++;
            left += matrix.get(row, unit) != 0 ? 1 : 0;
          }
        }
      }
      int[] below = owners[link.from()];
      for (int worker = 0; worker < workers; worker++) {
        for (int unit : needed(link, model.weights(), worker)) {
          boolean own = below[unit] == worker || below[unit] == EVERYONE;
          sent += own ? 0 : link.layer().input().size() / below.length;
        }
      }
    }
    Map<String, Double> counts = new LinkedHashMap<>();
    counts.put("crossingWeights", (double) crossing);
    counts.put("crossingWeightsLeft", (double) left);
    counts.put("activationsSent", (double) sent);
    return counts;
  }
}

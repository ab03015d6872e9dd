package org.auxin.network.merge;

import java.util.List;
import org.auxin.layer.Sequential;
import org.auxin.layer.Tape;
import org.auxin.math.Matrix;

/**
 * Averaging units that match only in part shrinks their variance, and more with every layer. This
 * gives each unit of a merged network the mean and deviation that the units behind it had on
 * average (Jordan et al., "REPAIR"). It does for any layer what new statistics do for batch norm.
 */
final class Repair {
  private static final int ROWS = 512;

  /** A unit that barely varies on the sample is not blown up to fit. */
  private static final double MAX_GAIN = 4;

  private final Sequential blocks;
  private final List<PermutationGroups.Affine> affines;
  private final ActivationSample sample;
  private final List<Spread> goals;

  /** Of each unit's output before the activation. */
  private record Spread(double[] means, double[] deviations) {
    Spread(PermutationGroups.Affine layer) {
      this(
          new double[layer.layer().output().channels()],
          new double[layer.layer().output().channels()]);
    }
  }

  Repair(Sequential blocks, PermutationGroups units, ActivationSample sample) {
    this.blocks = blocks;
    this.sample = sample.first(ROWS);
    affines = units.affines();
    goals = affines.stream().map(Spread::new).toList();
  }

  /** Takes note of one of the aligned networks. */
  void add(float[] weights, double share) {
    List<Spread> spreads = measure(weights, affines);
    for (int i = 0; i < spreads.size(); i++) {
      Spread goal = goals.get(i);
      for (int unit = 0; unit < goal.means.length; unit++) {
        goal.means[unit] += share * spreads.get(i).means[unit];
        goal.deviations[unit] += share * spreads.get(i).deviations[unit];
      }
    }
  }

  /** Rescales the layers in order, since each changes the inputs of the next. */
  void apply(float[] merged) {
    for (int i = 0; i < affines.size(); i++) {
      Spread found = measure(merged, affines.subList(i, i + 1)).get(0);
      Spread goal = goals.get(i);
      Matrix layer = affines.get(i).in(merged);
      int bias = layer.rows - 1;
      for (int unit = 0; unit < layer.columns; unit++) {
        double deviation = found.deviations[unit];
        double gain = deviation > 0 ? Math.min(MAX_GAIN, goal.deviations[unit] / deviation) : 1;
        for (int row = 0; row < bias; row++) {
          layer.set(row, unit, (float) (gain * layer.get(row, unit)));
        }
        layer.set(
            bias,
            unit,
            (float) (gain * (layer.get(bias, unit) - found.means[unit]) + goal.means[unit]));
      }
    }
  }

  private List<Spread> measure(float[] weights, List<PermutationGroups.Affine> layers) {
    List<Moments> moments =
        layers.stream().map(layer -> new Moments(layer.layer().output().channels())).toList();
    Tape tape = blocks.trace(0);
    sample.sweep(
        batch -> {
          tape.forward(weights, batch.inputs(), ActivationSample.WATCH);
          for (int i = 0; i < layers.size(); i++) {
            moments.get(i).add(layers.get(i).on(tape).output());
          }
        });
    return moments.stream().map(each -> new Spread(each.means(), each.deviations())).toList();
  }
}

package org.auxin.network.coordinates;

import java.io.Serializable;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.rounds.SubmodelRing;

/**
 * MAC's W step. With Z fixed, each hidden unit is a submodel that learns to predict its own
 * coordinate from those of the layer below, and knows nothing of the loss or of other units. A
 * group is a share of every hidden layer; the first also takes the output layer, whose units a
 * softmax ties together. Groups travel the {@link SubmodelRing} and take a {@link UnitFit} at each
 * stop.
 *
 * @param laps the passes that each submodel makes over all rows
 * @param shrinkage the hidden units' ridge, as a share of their inputs' mean square
 */
record UnitStep(
    TrainingPlan plan, DenseLayers layers, float[] weights, int round, int laps, double shrinkage)
    implements Serializable {
  /** Smaller groups would spend their time gathering rows rather than multiplying them. */
  private static final int MIN_UNITS_IN_GROUP = 8;

  private static final String VISITS = CoordinateStep.STORED + "/visits";

  /** Returns the new weights. */
  float[] run(Runner<Shard> runner, int longestRing) {
    int widest = IntStream.range(0, layers.top()).map(layers::units).max().orElse(0);
    List<Bundle> groups =
        new SubmodelRing(RandomStreams.mix(plan.seed(), round), laps, longestRing)
            .travel(
                runner, Math.max(1, widest / MIN_UNITS_IN_GROUP), this::visit, UnitStep::average);
    float[] fitted = new float[weights.length];
    for (int layer = 0; layer <= layers.top(); layer++) {
      int first = 0;
      for (Bundle group : groups) {
        if (group.has(name(layer))) {
          Matrix units = group.matrix(name(layer));
          copyColumns(units, 0, layers.matrix(fitted, layer), first, units.columns);
          first += units.columns;
        }
      }
    }
    return fitted;
  }

  private Bundle visit(SubmodelRing.Visit visit, Bundle carried, Shard shard, Bundle state) {
    if (visit.isFirst()) {
      carried.putCount("rows", 0);
    }
    RowBlock rows = shard.training();
    int[] order =
        RandomStreams.permutation(
            rows.count(),
            RandomStreams.of(plan.seed(), "units", visit.place().partition(), round, visit.lap()));
    for (int layer = 0; layer <= layers.top(); layer++) {
      boolean hidden = layer < layers.top();
      int first = hidden ? visit.first(layers.units(layer)) : 0;
      int size =
          hidden ? visit.size(layers.units(layer)) : visit.group() == 0 ? layers.units(layer) : 0;
      if (size > 0 && visit.isFirst()) {
        Matrix units = new Matrix(layers.inputs(layer), size);
        copyColumns(layers.matrix(weights, layer), first, units, 0, size);
        carried.put(name(layer), units);
      }
      if (size > 0 && order.length > 0) {
        new UnitFit(plan, layers, layer, hidden ? shrinkage : 0, rows, state)
            .pass(carried.matrix(name(layer)), first, order, carried.count("rows"));
      }
    }
    // The next Z step starts afresh, so nothing need copy or checkpoint spent coordinates.
    long visits = (state.has(VISITS) ? state.count(VISITS) : 0) + 1;
    state.putCount(VISITS, visits);
    if (visits == (long) laps * visit.groups()) {
      state.remove(CoordinateStep.STORED);
    }
    return carried.putCount("rows", carried.count("rows") + rows.count());
  }

  /** Two copies of a group, from different rings, weighted by the rows that each has seen. */
  private static Bundle average(Bundle first, Bundle second) {
    long rows = first.count("rows") + second.count("rows");
    float share = (float) second.count("rows") / (float) Math.max(1, rows);
    for (String name : first.tensors().keySet()) {
      if (!name.equals("rows")) {
        Matrix mean = first.matrix(name);
        Matrix other = second.matrix(name);
        for (int i = 0; i < mean.size(); i++) {
          mean.data[mean.offset + i] +=
              share * (other.data[other.offset + i] - mean.data[mean.offset + i]);
        }
      }
    }
    return first.putCount("rows", rows);
  }

  private static void copyColumns(Matrix from, int first, Matrix to, int at, int count) {
    for (int row = 0; row < from.rows; row++) {
      System.arraycopy(from.data, from.start(row) + first, to.data, to.start(row) + at, count);
    }
  }

  private static String name(int layer) {
    return "layer" + layer;
  }
}

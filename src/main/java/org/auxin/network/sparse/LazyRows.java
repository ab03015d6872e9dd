package org.auxin.network.sparse;

import java.util.Arrays;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.math.SparseMatrix;
import org.auxin.network.LazyTransform;
import org.auxin.network.NetworkOptions;
import org.auxin.network.SparseNetwork;
import org.auxin.network.TrainingPlan;
import org.auxin.optim.LearningRateSchedule;
import org.auxin.rounds.Bundle;

/** Sums the gradient of the first layer's rows that a step touches, and steps only those. */
final class LazyRows {
  private static final double START_RANGE = 0.01;

  /** A step at which Adam no longer corrects for starting at zero. */
  private static final long LONG_AFTER_THE_START = Integer.MAX_VALUE;

  private final int units;
  private final LazyTransform optimizer;
  private final LearningRateSchedule schedule;
  private final boolean scheduled;
  private final float[] moments;

  /** For each row, its number among the touched ones plus one, or else 0. */
  private final int[] slots;

  private int[] touched = new int[0];
  private float[] gradient = new float[0];
  private int count;

  LazyRows(TrainingPlan plan, int rows, int units, Bundle state) {
    this.units = units;
    optimizer = (LazyTransform) plan.config().optimizer();
    schedule = LearningRateSchedule.of(plan.config().settings(), plan.steps());
    moments =
        state.has("moments")
            ? state.floats("moments")
            : new float[rows * units * optimizer.moments()];
    slots = new int[rows];
    scheduled = plan.config().settings().get(NetworkOptions.SPARSE_SCHEDULE);
  }

  /**
   * Starts a row of the first layer. Rows have a length of about 1, so the width says nothing about
   * the scale, and a rare feature's row should add next to nothing until it has been learnt.
   */
  static void initialise(TrainingPlan plan, int input, float[] weights, int at, int units) {
    if (plan.network().continues()) {
      System.arraycopy(plan.network().start(), input * units, weights, at, units);
      return;
    }
    long key = RandomStreams.mix(plan.seed(), input);
    for (int j = 0; j < units; j++) {
      weights[at + j] = (float) (START_RANGE * (2 * RandomStreams.uniform(key, j) - 1));
    }
  }

  /** Adds {@code scale * inputs' errors} to the gradient. */
  void add(SparseMatrix inputs, Matrix errors, float scale) {
    int most = Math.min(slots.length, count + inputs.start(inputs.rows()));
    if (most > touched.length) {
      touched = Arrays.copyOf(touched, Math.min(slots.length, most + most / 4));
      gradient = Arrays.copyOf(gradient, touched.length * units);
    }
    SparseNetwork.addGradient(inputs, errors, scale, gradient, this::slot);
  }

  void step(float[] weights, long step) {
    // In one pass a rare feature's few examples must count alike, however early or late they come.
    LazyTransform.RowUpdate update =
        scheduled
            ? optimizer.lazily(step, schedule.rateFactor(step), units)
            : optimizer.lazily(LONG_AFTER_THE_START, 1, units);
    for (int slot = 0; slot < count; slot++) {
      update.apply(gradient, slot * units, touched[slot], weights, moments);
      slots[touched[slot]] = 0;
    }
    Arrays.fill(gradient, 0, count * units, 0);
    count = 0;
  }

  Bundle save() {
    return new Bundle().put("moments", moments);
  }

  private int slot(int row) {
    if (slots[row] == 0) {

      touched[count] = row;
      slots[row] = ++count;
    }
    return slots[row] - 1;
  }
}

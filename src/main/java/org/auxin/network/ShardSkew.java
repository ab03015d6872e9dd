package org.auxin.network;

import java.util.Arrays;
import java.util.Locale;
import org.auxin.math.Blas;
import org.auxin.math.LongIndex;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.math.Row;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * The degree to which the partitions' training rows differ. Each measure is near 0 for rows that
 * were dealt at random.
 *
 * @param labels the share of the labels' entropy, or of a target's variance, that knowing a row's
 *     partition removes; 0.7 for two classes of ten to each
 * @param features the share of the inputs' variance that it removes
 */
public record ShardSkew(double labels, double features) {
  public static final ShardSkew NONE = new ShardSkew(0, 0);

  private static final double NOTABLE_LABELS = 0.2;
  private static final double NOTABLE_FEATURES = 0.1;
  private static final int SAMPLE_ROWS = 1024;
  private static final int SKETCH_WIDTH = 512;

  /** Takes a sum over the partitions, or two for classes. */
  public static ShardSkew of(TrainingPlan plan, Runner<Shard> runner) {
    Bundle sums = Collectives.sum(runner, (place, shard, state) -> moments(plan, shard.training()));
    int classes = plan.network().classes();
    return new ShardSkew(
        classes > 1 ? ofClasses(runner, classes) : explained(sums.part("target")),
        explained(sums.part("inputs")));
  }

  /** The measure {@link #labels} of a classifier's rows. */
  public static double ofClasses(Runner<Shard> runner, int classes) {
    Bundle sums =
        Collectives.sum(
            runner,
            (place, shard, state) -> {
              long[] counts = new long[classes];
              for (int row = 0; row < shard.training().count(); row++) {
                counts[(int) shard.training().label(row)]++;
              }
              return new Bundle().put("counts", counts).putNumber("within", entropy(counts));
            });
    double overall = entropy(sums.longs("counts"));
    return overall > 0 ? 1 - sums.number("within") / overall : 0;
  }

  /** Whether partitions that learn alone would drift apart. */
  public boolean isNotable() {
    return labels > NOTABLE_LABELS || features > NOTABLE_FEATURES;
  }

  /** The sentence that says what differs, without its full stop. */
  public String describe() {
    boolean byLabels = labels > NOTABLE_LABELS;
    return String.format(
        Locale.ROOT,
        "The partitions' %s differ: a row's partition explains %.0f%% of them",
        byLabels ? "labels" : "features",
        100 * (byLabels ? labels : features));
  }

  /** Summed over the rows. */
  private static double entropy(long[] counts) {
    double rows = (double) Arrays.stream(counts).sum();
    return Arrays.stream(counts).filter(n -> n > 0).mapToDouble(n -> -n * Math.log(n / rows)).sum();
  }

  private static Bundle moments(TrainingPlan plan, RowBlock rows) {
    int[] order = RandomStreams.permutation(rows.count(), RandomStreams.of(plan.seed(), "skew"));
    int[] sample = Arrays.copyOf(order, Math.min(order.length, SAMPLE_ROWS));
    Matrix targets =
        Matrix.of(
            Arrays.stream(sample)
                .mapToDouble(row -> plan.scaling().target(rows.label(row)))
                .toArray(),
            sample.length,
            1);
    Matrix inputs =
        plan.scaling().sparse() == null && sample.length > 0
            ? new Batches(rows, plan.scaling()).of(sample, 0).inputs()
            : sketch(rows, sample);
    return new Bundle()
        .put("target", moments(targets, rows.count()))
        .put("inputs", moments(inputs, rows.count()));
  }

  /** Sparse rows, hashed with signs to a few columns, which keeps their variances on average. */
  private static Matrix sketch(RowBlock rows, int[] sample) {
    Matrix sketch = new Matrix(sample.length, SKETCH_WIDTH);
    for (int i = 0; i < sample.length; i++) {
      Row.Sparse row = rows.rows().row(sample[i]).sparse();
      for (int at = 0; at < row.columns().length; at++) {
        int slot = LongIndex.partitionOf(row.columns()[at], 2 * SKETCH_WIDTH);
        sketch.data[sketch.start(i) + slot / 2] +=
            slot % 2 == 0 ? row.values()[at] : -row.values()[at];
      }
    }
    return sketch;
  }

  /** The sums that so many rows would have, going by a sample of them. */
  private static Bundle moments(Matrix sample, int rows) {
    if (sample.rows == 0) {
      return new Bundle();
    }
    double[] sums = new double[sample.columns];
    double squares = 0;
    for (int row = 0; row < sample.rows; row++) {
      sample.slice(row, 1).addTo(sums);
      squares += sample.squaredNorm(row);
    }
    double scale = (double) rows / sample.rows;
    // The spread about the partition's own mean is corrected for the fit of that mean.
    double within =
        (squares - Blas.dot(sums, sums) / sample.rows) * rows / Math.max(1, sample.rows - 1);
    return new Bundle()
        .put("sums", Arrays.stream(sums).map(sum -> scale * sum).toArray())
        .putNumber("squares", scale * squares)
        .putNumber("within", within)
        .putNumber("rows", rows);
  }

  private static double explained(Bundle moments) {
    if (moments.isEmpty()) {
      return 0;
    }
    double[] sums = moments.doubles("sums");
    double overall = moments.number("squares") - Blas.dot(sums, sums) / moments.number("rows");
    return overall > 0 ? Math.max(0, 1 - moments.number("within") / overall) : 0;
  }
}

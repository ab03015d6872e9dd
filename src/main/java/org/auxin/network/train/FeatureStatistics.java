package org.auxin.network.train;

import java.util.Arrays;
import org.auxin.config.Settings;
import org.auxin.layer.Shape;
import org.auxin.layer.ValueLoss;
import org.auxin.network.FeatureBins;
import org.auxin.network.Network;
import org.auxin.network.NetworkOptions;
import org.auxin.network.PiecewiseEncoding;
import org.auxin.network.Scaling;
import org.auxin.network.TargetScale;
import org.auxin.network.Task;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.jspecify.annotations.Nullable;

/** The result of one pass over the data: the rows of each partition, and the scaling. */
public record FeatureStatistics(long[] counts, long validationRows, Scaling scaling) {
  /**
   * No feature's range spans more than this many units after scaling. A feature that is rarely set
   * has a tiny deviation, and dividing by that alone would make its few values huge.
   */
  private static final double WIDEST_RANGE = 8;

  /** Measures the rows; {@code scales} says whether their features count too. */
  public static FeatureStatistics take(
      Runner<Shard> runner, TrainingConfig config, Network network, boolean scales) {
    Shape input = network.blocks().input();
    Settings settings = config.settings();
    FeatureBins bins =
        scales && settings.get(NetworkOptions.ENCODING).equals(NetworkOptions.PIECEWISE)
            ? FeatureBins.find(runner, input.size(), network.classes(), settings)
            : null;
    PiecewiseEncoding encoding = bins == null ? null : bins.encoding();

    int width = !scales ? 0 : encoding == null ? input.size() : encoding.width();
    int labels =
        config.task() == Task.REGRESS && config.loss() instanceof ValueLoss ? network.outputs() : 1;
    Bundle found =
        Collectives.reduce(
            runner,
            (place, shard, state) -> measure(place, shard, width, labels, encoding),
            FeatureStatistics::merge);
    long[] counts = found.longs("sum/counts");
    long rows = Arrays.stream(counts).sum();
    TrainingPlan.requireRows(rows);
    String mode = scales ? settings.get(NetworkOptions.SCALING) : "none";
    float[] means = new float[width];
    float[] factors = new float[width];
    Arrays.fill(factors, 1);
    if (bins != null && mode.equals("auto")) {
      // Encoded inputs lie between 0 and 1, so they are only centred, and no rare category is
      // stretched.
      double[] sums = found.doubles("sum/values");
      for (int i = 0; i < width; i++) {
        means[i] = (float) (sums[i] / (double) rows);
        factors[i] = bins.factors()[i];
      }
    } else if (mode.equals("unit")) {
      toUnitRange(found, means, factors);
    } else if (!mode.equals("none")) {
      boolean shared = mode.equals("shared") || (mode.equals("auto") && input.positions() > 1);
      int groups = !shared ? width : input.positions() > 1 ? input.channels() : 1;
      standardise(found, rows, groups, means, factors);
    }
    Scaling scaling =
        new Scaling(
            encoding, means, factors, targets(config, found.doubles("sum/target"), rows), null);
    return new FeatureStatistics(counts, found.count("sum/validationRows"), scaling);
  }

  /** Under a logarithmic loss a label stays positive, and is only divided by its mean. */
  private static TargetScale targets(TrainingConfig config, double[] sums, long rows) {
    if (config.task() != Task.REGRESS) {
      return config.task() == Task.CLASSIFY ? TargetScale.NONE : TargetScale.INPUTS;
    }
    boolean logarithmic = config.loss().isLogarithmic();
    double[] means = new double[sums.length / 2];
    double[] deviations = new double[means.length];
    for (int j = 0; j < means.length; j++) {
      double mean = sums[2 * j] / rows;
      double spread = logarithmic ? mean : deviation(mean, sums[2 * j + 1] / rows);
      means[j] = logarithmic ? 0 : mean;
      deviations[j] = spread > 0 ? spread : 1;
    }
    return new TargetScale(means, deviations);
  }

  Bundle toBundle() {
    return new Bundle()
        .put("counts", counts)
        .putCount("validationRows", validationRows)
        .put("scaling", scaling.toBundle());
  }

  static FeatureStatistics of(Bundle saved) {
    return new FeatureStatistics(
        saved.longs("counts"), saved.count("validationRows"), Scaling.of(saved.part("scaling")));
  }

  /** Features whose numbers agree modulo {@code groups} share a mean and a factor. */
  private static void standardise(
      Bundle found, long rows, int groups, float[] means, float[] factors) {
    double[] sums = found.doubles("sum/values");
    double[] squares = found.doubles("sum/squares");
    float[] least = found.floats("least");
    float[] most = found.floats("most");
    double values = (double) rows * means.length / groups;
    for (int group = 0; group < groups; group++) {
      double mean = 0;
      double meanSquare = 0;
      double low = least[group];
      double high = most[group];
      for (int i = group; i < means.length; i += groups) {
        mean += sums[i] / values;
        meanSquare += squares[i] / values;
        low = Math.min(low, least[i]);
        high = Math.max(high, most[i]);
      }
      double spread = Math.max(deviation(mean, meanSquare), (high - low) / WIDEST_RANGE);
      for (int i = group; i < means.length; i += groups) {
        means[i] = (float) mean;
        // A constant feature teaches the network nothing, so it must not sway predictions either.
        factors[i] = high > low ? (float) Math.min(1 / spread, Float.MAX_VALUE) : 0;
      }
    }
  }

  private static void toUnitRange(Bundle found, float[] means, float[] factors) {
    float low = Float.POSITIVE_INFINITY;
    float high = Float.NEGATIVE_INFINITY;
    for (int i = 0; i < means.length; i++) {
      low = Math.min(low, found.floats("least")[i]);
      high = Math.max(high, found.floats("most")[i]);
    }
    Arrays.fill(means, low);
    Arrays.fill(factors, high > low ? 1 / (high - low) : 0);
  }

  private static double deviation(double mean, double meanSquare) {
    return Math.sqrt(Math.max(0, meanSquare - mean * mean));
  }

  private static Bundle measure(
      PartitionInfo place,
      Shard shard,
      int width,
      int labels,
      @Nullable PiecewiseEncoding encoding) {
    RowBlock block = shard.training();
    double[] sums = new double[width];
    double[] squares = new double[width];
    double[] target = new double[2 * labels];
    float[] least = new float[width];
    float[] most = new float[width];
    Arrays.fill(least, Float.POSITIVE_INFINITY);
    Arrays.fill(most, Float.NEGATIVE_INFINITY);
    float[] values = new float[width];
    float[] raw = encoding == null ? values : new float[encoding.features()];
    for (int row = 0; row < block.count(); row++) {
      if (raw.length > 0) {
        block.rows().copyRow(row, raw, 0);
      }
      if (encoding != null) {
        encoding.encode(raw, values);
      }
      add(values, sums, squares);
      widen(least, most, values, values);
      for (int j = 0; j < labels; j++) {
        double label = block.label(row, j);
        target[2 * j] += label;
        target[2 * j + 1] += label * label;
      }
    }
    long[] counts = place.ownEntry(block.count());
    Bundle sum = new Bundle().put("values", sums).put("squares", squares).put("target", target);
    sum.put("counts", counts).putCount("validationRows", shard.validation().count());
    return new Bundle().put("sum", sum).put("least", least).put("most", most);
  }

  private static Bundle merge(Bundle first, Bundle second) {
    widen(
        first.floats("least"), first.floats("most"), second.floats("least"), second.floats("most"));
    return first.put("sum", Collectives.add(first.part("sum"), second.part("sum")));
  }

  private static void add(float[] values, double[] sums, double[] squares) {
    for (int i = 0; i < values.length; i++) {
      double value = values[i];
      sums[i] += value;
      squares[i] += value * value;
    }
  }

  private static void widen(float[] least, float[] most, float[] low, float[] high) {
    for (int i = 0; i < least.length; i++) {
      least[i] = Math.min(least[i], low[i]);
      most[i] = Math.max(most[i], high[i]);
    }
  }
}

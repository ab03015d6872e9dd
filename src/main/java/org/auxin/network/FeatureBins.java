package org.auxin.network;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.auxin.config.Settings;
import org.auxin.math.Matrix;
import org.auxin.math.QuantileSummary;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * The {@link PiecewiseEncoding} of the training rows. Its edges are quantiles, and both sides of
 * each of the {@link LabelSteps}.
 *
 * @param factors what each input is multiplied by
 */
public record FeatureBins(PiecewiseEncoding encoding, float[] factors) {
  private static final int FINE_BINS = 255;

  /** A larger input makes its weights count for more, and so be learnt sooner. */
  private static final float STEP_FACTOR = 3;

  /**
   * Other inputs shrink by this power of their feature's bins, which else would outweigh a flag.
   */
  private static final double DAMPING = 0.15;

  private static final int SUMMARY_CAPACITY = 1024;
  private static final int ROWS_PER_BIN = 50;
  private static final int MIN_BINS = 8;
  private static final int MAX_BINS = 48;

  /** Label means and their counts are noisy, and finer bins would be learnt by heart. */
  private static final int MEAN_BINS = 3;

  /** A table of many numeric columns gets fewer bins, so that they add about this many inputs. */
  private static final int MAX_INPUTS = 1024;

  /**
   * The encoding of the training rows.
   *
   * @param classes those of a single label; otherwise 0, and the first label counts as a number
   */
  public static FeatureBins find(Runner<Shard> runner, int width, int classes, Settings settings) {
    Bundle found =
        Collectives.reduce(
            runner, (place, shard, state) -> summarise(shard.training()), FeatureBins::merge);
    List<QuantileSummary> summaries =
        IntStream.range(0, width)
            .mapToObj(i -> QuantileSummary.of(found.doubles(name(i))))
            .toList();
    TrainingPlan.requireRows(summaries.get(0).count());
    int own = width - settings.get(NetworkOptions.MEAN_FEATURES);
    long numeric =
        summaries.stream().limit(own).filter(summary -> summary.distinct() > MIN_BINS).count();
    long wanted = Math.min(summaries.get(0).count() / ROWS_PER_BIN, MAX_INPUTS / (numeric + 1));
    int asked = settings.get(NetworkOptions.BINS);
    int bins = asked > 0 ? asked : (int) Math.max(MIN_BINS, Math.min(MAX_BINS, wanted));
    // A step in a label mean would only tell the folds apart, so those features get none.
    PiecewiseEncoding fine = quantiles(summaries, feature -> feature < own ? FINE_BINS : 1);
    return withSteps(
        quantiles(summaries, feature -> feature < own ? bins : MEAN_BINS).byFeature(),
        fine.byFeature(),
        new LabelSteps(fine, Math.max(1, classes)).find(runner, Math.min(bins, MAX_BINS)));
  }

  private static PiecewiseEncoding quantiles(
      List<QuantileSummary> summaries, IntUnaryOperator bins) {
    return PiecewiseEncoding.of(
        IntStream.range(0, summaries.size())
            .mapToObj(
                i ->
                    PiecewiseEncoding.distinct(
                        Arrays.stream(summaries.get(i).edges(bins.applyAsInt(i)))))
            .toList());
  }

  private static FeatureBins withSteps(
      List<float[]> coarse, List<float[]> fine, List<int[]> steps) {
    List<float[]> features = new ArrayList<>();
    DoubleStream.Builder factors = DoubleStream.builder();
    for (int feature = 0; feature < coarse.size(); feature++) {
      DoubleStream.Builder all = DoubleStream.builder();
      for (float edge : coarse.get(feature)) {
        all.add(edge);
      }
      Set<Float> starts = new HashSet<>();
      for (int bin : steps.get(feature)) {
        all.add(fine.get(feature)[bin]).add(fine.get(feature)[bin + 1]);
        starts.add(fine.get(feature)[bin]);
      }
      float[] edges = PiecewiseEncoding.distinct(all.build());
      features.add(edges);
      for (int bin = 0; bin < Math.max(1, edges.length - 1); bin++) {
        factors.add(
            starts.contains(edges[bin])
                ? STEP_FACTOR
                : Math.pow(Math.max(1, edges.length - 1), -DAMPING));
      }
    }
    PiecewiseEncoding encoding = PiecewiseEncoding.of(features);
    return new FeatureBins(
        encoding, Matrix.of(factors.build().toArray(), 1, encoding.width()).data);
  }

  private static Bundle summarise(RowBlock block) {
    float[] values = new float[block.rows().width()];
    QuantileSummary[] summaries = new QuantileSummary[values.length];
    Arrays.setAll(summaries, i -> new QuantileSummary(SUMMARY_CAPACITY));
    for (int row = 0; row < block.count(); row++) {
      block.rows().copyRow(row, values, 0);
      for (int i = 0; i < values.length; i++) {
        summaries[i].add(values[i]);
      }
    }
    Bundle packed = new Bundle();
    for (int i = 0; i < values.length; i++) {
      packed.put(name(i), summaries[i].toArray());
    }
    return packed;
  }

  private static Bundle merge(Bundle first, Bundle second) {
    for (String name : second.tensors().keySet()) {
      QuantileSummary other = QuantileSummary.of(second.doubles(name));
      first.put(name, QuantileSummary.of(first.doubles(name)).merge(other).toArray());
    }
    return first;
  }

  private static String name(int feature) {
    return "feature" + feature;
  }
}

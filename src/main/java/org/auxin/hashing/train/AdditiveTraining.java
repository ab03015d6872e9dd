package org.auxin.hashing.train;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import org.auxin.config.Settings;
import org.auxin.hashing.CodeModel;
import org.auxin.hashing.RbfKernel;
import org.auxin.hashing.additive.AdditiveQuantizer;
import org.auxin.hashing.additive.AdditiveStep;
import org.auxin.hashing.additive.Codebooks;
import org.auxin.hashing.additive.ProductStart;
import org.auxin.hashing.additive.ScaledRows;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Evaluation;
import org.auxin.rounds.ModelSelection;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.rounds.Trainer;
import org.auxin.search.VectorBatch;
import org.auxin.search.VectorScaling;
import org.jspecify.annotations.Nullable;

/**
 * Additive codes: MAC with mu = 0 and a byte in place of each bit, which is LSQ++ (Martinez et
 * al.). Rounds alternate between codes and codebooks, from a product quantizer, with noise on the
 * codebooks that falls to zero by the last round.
 *
 * <p>A model in mid-annealing is not meant to be good, so only the last is compared with the start.
 */
final class AdditiveTraining implements Trainer<CodeModel> {
  static final int ROUNDS = 10;

  /** A product quantizer has few parameters, and needs fewer rows than the rounds do. */
  private static final int START_ROWS = 32_768;

  /** Codes are slow to find, so validation searches fewer rows than it does for other kinds. */
  private static final int ROWS_SEARCHED = 8192;

  /** Wider rows keep only this many principal components, or one for each bit if that is more. */
  private static final int MAX_AXES = 768;

  /** The floats that the axes of very wide rows may take. */
  private static final int MAX_AXES_SIZE = 1 << 23;

  private final HashConfig config;
  private final Runner<Shard> runner;
  private @Nullable State state;

  /** The driver's state between rounds. */
  private static final class State {
    final HashSplit split;
    final AdditiveQuantizer start;
    final double startPrecision;
    final ModelSelection<AdditiveQuantizer> selection;
    double precision;
    AdditiveStep.@Nullable Result last;

    State(HashSplit split, AdditiveQuantizer start, double startPrecision) {
      this.split = split;
      this.start = start;
      this.startPrecision = startPrecision;
      selection = new ModelSelection<>(start);
      precision = startPrecision;
    }
  }

  AdditiveTraining(HashConfig config, Runner<Shard> runner) {
    this.config = config;
    this.runner = runner;
  }

  @Override
  public void start() {
    HashSplit split = DataStatistics.split(runner, config.seed(), config.metric());
    AdditiveQuantizer start =
        config.previous() instanceof AdditiveQuantizer previous
            ? previous
            : productQuantizer(split);
    validation(split).prepare(runner, start.scaling());
    state = new State(split, start, validation(split).ofFresh(runner, start).asymmetric());
  }

  private AdditiveQuantizer productQuantizer(HashSplit split) {
    VectorScaling scaling = DataStatistics.scaling(runner, split, config.metric());
    int width = scaling.width();
    int size =
        Math.max(
            config.bits() / 4, Math.min(Math.max(MAX_AXES, config.bits()), MAX_AXES_SIZE / width));
    PrincipalAxes axes =
        PrincipalAxes.leading(
            runner, new FeatureSample(split, scaling, RbfKernel.linear(width)), size);
    Codebooks codebooks =
        new ProductStart<>(
                runner,
                rows(split, scaling, START_ROWS),
                Math.min(START_ROWS, split.rows()),
                config.seed())
            .fit(
                axes.axes(),
                axes.variances(),
                config.bits() / Byte.SIZE,
                config.codebooksPerPiece());
    // Its codebooks do not overlap, so the greedy code is the best one.
    return new AdditiveQuantizer(scaling, codebooks, 0);
  }

  /** About {@code count} of the training rows. */
  private static ScaledRows<Shard> rows(HashSplit split, VectorScaling scaling, double count) {
    return (data, action) -> {
      int[] chosen = split.training(data.training(), count);
      VectorBatch batch = new VectorBatch(scaling, VectorBatch.ROWS);
      for (int from = 0; from < chosen.length; from += VectorBatch.ROWS) {
        action.accept(batch.gather(data.training().rows(), chosen, from));
      }
    };
  }

  @Override
  public int plannedRounds() {
    return config.rounds() < 0 ? ROUNDS : config.rounds();
  }

  @Override
  public boolean stopped() {
    return false;
  }

  @Override
  public Map<String, Double> round(int number) {
    State now = state();
    Settings settings = config.settings();
    double noise = 0;
    Codebooks codebooks = now.start.codebooks();
    if (now.last != null) {
      noise = settings.get(HashMethods.ADDITIVE_NOISE) * (1 - (double) number / plannedRounds());
      codebooks = now.last.shaken(noise, RandomStreams.of(config.seed(), "codebook noise", number));
    }
    ScaledRows<Shard> rows = rows(now.split, now.start.scaling(), (double) now.split.rows());
    AdditiveStep.Result result =
        new AdditiveStep<>(
                rows, codebooks, settings.get(HashMethods.TRAINING_TRIES), config.seed(), number)
            .run(runner);
    now.last = result;
    now.selection.skip(number);
    Map<String, Double> measures = new LinkedHashMap<>();
    measures.put("objective", Arrays.stream(result.errors()).sum());
    measures.put("noise", noise);
    measures.put("changedBytes", result.changed());
    return measures;
  }

  @Override
  public AdditiveQuantizer finish() {
    State now = state();
    if (now.last != null) {
      AdditiveQuantizer trained =
          new AdditiveQuantizer(
              now.start.scaling(), now.last.codebooks(), config.settings().get(HashMethods.TRIES));
      double precision = validation(now.split).ofFresh(runner, trained).asymmetric();
      if (Double.isNaN(precision) || precision >= now.startPrecision) {
        now.selection.keep(now.selection.lastRound(), trained);
        now.precision = precision;
      }
    }
    return now.selection.best();
  }

  @Override
  public Map<String, Double> summary() {
    State now = state();
    Map<String, Double> summary = now.split.summary();
    summary.putAll(now.selection.summary("bestRound"));
    summary.put("startAsymmetricPrecision", now.startPrecision);
    summary.put("asymmetricPrecision", now.precision);
    return summary;
  }

  @Override
  public Evaluation assess(CodeModel model) {
    return validation(state().split).recall(runner, model);
  }

  @Override
  public Bundle save() {
    State now = state();
    return now.split
        .toBundle()
        .put("start", now.start.toBundle())
        .putNumber("startPrecision", now.startPrecision)
        .putCount("round", now.selection.lastRound())
        .put("last", now.last == null ? new Bundle() : now.last.toBundle());
  }

  @Override
  public void restore(Bundle saved) {
    State now =
        new State(
            HashSplit.of(saved),
            AdditiveQuantizer.of(saved.part("start")),
            saved.number("startPrecision"));
    now.selection.skip(saved.integer("round"));
    now.last = saved.has("last") ? AdditiveStep.Result.of(saved.part("last")) : null;
    state = now;
  }

  private static ValidationPrecision validation(HashSplit split) {
    return new ValidationPrecision(split, ROWS_SEARCHED);
  }

  private State state() {
    if (state == null) {
      throw new IllegalStateException("training has not started");
    }
    return state;
  }
}

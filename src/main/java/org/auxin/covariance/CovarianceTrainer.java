package org.auxin.covariance;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.auxin.config.CommonFlags;
import org.auxin.config.Settings;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.Block;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.ModelSelection;
import org.auxin.rounds.Progress;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Trainer;

/**
 * Fits a precision matrix. With a given penalty that takes one round. Without one, each round tries
 * a smaller penalty, starting from the solution before, until the held-out rows grow less likely;
 * the best penalty is then solved again, closely and for all rows.
 */
public final class CovarianceTrainer implements Trainer<GaussianGraph> {
  private static final double MIN_PENALTY = 1e-3;

  /** For each column, the gap that is close enough to compare two penalties. */
  private static final double PATH_GAP = 1e-5;

  private final Runner<Block> runner;
  private final Settings settings;
  private final CovarianceSolver solver;
  private final Sums sums;
  private final int threads;
  private final double given;
  private final double largest;
  private ModelSelection<Bundle> selection =
      new ModelSelection<>(new Bundle(), Double.POSITIVE_INFINITY);
  private Precision last = Precision.EMPTY;
  private Map<String, Double> outcome = Map.of();

  /**
   * The sums over the data.
   *
   * @param all the rows of the final model
   * @param training those of the path; the same object if none are held out of them
   */
  public record Sums(RowMoments all, RowMoments training, RowMoments validation) {}

  /** Prepares a run whose tasks each have so many threads. */
  public CovarianceTrainer(Runner<Block> runner, Settings settings, Sums sums, int threads) {
    this.runner = runner;
    this.settings = settings;
    this.sums = sums;
    this.threads = threads;
    solver =
        CovarianceFlags.SOLVERS
            .find(settings.get(CovarianceFlags.SOLVER.option()))
            .create(settings);
    given = settings.get(CovarianceFlags.PENALTY.option());
    largest = given > 0 ? given : Math.max(MIN_PENALTY, largestCorrelation(sums.training));
  }

  @Override
  public void start() {}

  @Override
  public int plannedRounds() {
    double steps = Math.log(MIN_PENALTY / largest) / Math.log(settings.get(CovarianceFlags.SHRINK));
    int limit = settings.get(CommonFlags.ROUNDS.option());
    return given > 0 ? 1 : Math.min(1 + (int) steps, limit > 0 ? limit : Integer.MAX_VALUE);
  }

  @Override
  public boolean stopped() {
    return selection.stopped(settings.get(CovarianceFlags.PATIENCE));
  }

  @Override
  public Map<String, Double> round(int number) {
    double gap = settings.get(CovarianceFlags.GAP);
    Bundle fit =
        solve(
            sums.training,
            penalty(number),
            given > 0 ? gap : Math.max(gap, PATH_GAP * sums.all.width()),
            last,
            penalty(number - 1));
    last = Precision.of(fit);
    Map<String, Double> measures = measures(fit);
    if (sums.validation.count() == 0) {
      selection.keep(number, fit);
    } else {
      selection.offer(number, fit, fit.number("validationLoss"));
    }
    return measures;
  }

  @Override
  public GaussianGraph finish() {
    double penalty = penalty(selection.bestRound());
    Bundle fit = selection.best();
    if (given == 0) {
      // Another sample's solution may lie outside this one's bounds, so it is no start.
      Precision start =
          sums.all.count() == sums.training.count() ? Precision.of(fit) : Precision.EMPTY;
      fit = solve(sums.all, penalty, settings.get(CovarianceFlags.GAP), start, penalty);
      fit.putNumber("validationLoss", selection.bestScore()[0]);
    }
    outcome = measures(fit);
    return new GaussianGraph(sums.all.means(), sums.all.factors(), Precision.of(fit), penalty);
  }

  @Override
  public void explain(Progress progress) {
    double gap = Objects.requireNonNull(outcome.get("dualityGap"));
    if (gap > settings.get(CovarianceFlags.GAP)) {
      progress.warn(
          String.format(
              Locale.ROOT,
              "The solver stopped at a duality gap of %.2g, short of the optimum. %s",
              gap,
              solver.remedy()));
    }
    if (given == 0 && selection.bestRound() == plannedRounds()) {
      progress.warn("The smallest penalty that was tried did best. Try a smaller --penalty too.");
    }
  }

  @Override
  public Map<String, Double> summary() {
    Map<String, Double> summary = new LinkedHashMap<>(outcome);
    summary.put("rows", (double) sums.all.count());
    summary.put("validationRows", (double) sums.validation.count());
    summary.putAll(selection.summary("bestRound"));
    return summary;
  }

  @Override
  public OptionalLong fingerprint() {
    return OptionalLong.of(RandomStreams.mix(sums.training.rowsHash(), sums.validation.rowsHash()));
  }

  @Override
  public Bundle save() {
    return new Bundle()
        .put("last", last.toBundle())
        .put("best", selection.best())
        .put("bestScore", selection.bestScore())
        .putCount("bestRound", selection.bestRound())
        .putCount("lastRound", selection.lastRound());
  }

  @Override
  public void restore(Bundle saved) {
    last = Precision.of(saved.part("last"));
    selection =
        new ModelSelection<>(
            saved.part("best"),
            saved.doubles("bestScore"),
            saved.integer("bestRound"),
            saved.integer("lastRound"),
            "");
  }

  /** The path begins at the penalty that leaves no edge. */
  private double penalty(int round) {
    return largest * Math.pow(settings.get(CovarianceFlags.SHRINK), round - 1);
  }

  /** The solution with its measures. */
  private Bundle solve(
      RowMoments moments, double penalty, double gap, Precision start, double startPenalty) {
    List<BlockProgram.Part> parts = BlockProgram.cut(moments, penalty, gap, runner.partitions());
    BlockProgram.Result result =
        new BlockProgram(parts, solver, threads, start, startPenalty).run(runner);
    Bundle fit =
        result
            .precision()
            .toBundle()
            .putNumber("penalty", penalty)
            .putNumber("edges", (double) result.precision().edges())
            .putNumber("dualityGap", result.gap())
            .putNumber("objective", result.objective())
            .putNumber("blocks", parts.size())
            .putNumber("largestBlock", parts.get(0).members().length)
            .putNumber("iterations", (double) result.iterations());
    if (sums.validation.count() > 0) {
      GaussianGraph model =
          new GaussianGraph(moments.means(), moments.factors(), result.precision(), penalty);
      fit.putNumber(
          "validationLoss", model.meanSquaredDistance(sums.validation) - result.logDeterminant());
    }
    return fit;
  }

  private static Map<String, Double> measures(Bundle fit) {
    Map<String, Double> measures = new LinkedHashMap<>();
    Stream.of(
            "penalty",
            "edges",
            "validationLoss",
            "dualityGap",
            "objective",
            "blocks",
            "largestBlock",
            "iterations")
        .filter(fit::has)
        .forEach(name -> measures.put(name, fit.number(name)));
    return measures;
  }

  private static double largestCorrelation(RowMoments moments) {
    double[] factors = moments.factors();
    double largest = 0;
    for (int i = 0; i < factors.length; i++) {
      for (int j = i + 1; j < factors.length; j++) {
        largest = Math.max(largest, Math.abs(moments.covariance(i, j) * factors[i] * factors[j]));
      }
    }
    return largest;
  }
}

package org.auxin.network.shared;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.auxin.error.DivergenceException;
import org.auxin.error.UserException;
import org.auxin.layer.PlainLoss;
import org.auxin.math.Blas;
import org.auxin.math.Softmax;
import org.auxin.network.NetworkOptions;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Progress;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * The rounds of {@link Sdca}. Unless the ridge is given, each of the first rounds tries one, a
 * quarter of the last, until held-out rows gain no more. The others then solve for the best ridge
 * on all rows. The weights stay on the executors until the end.
 */
final class SdcaDriver implements StrategyDriver {
  private static final double RIDGE_FACTOR = 4;
  private static final int MAX_RIDGES = 8;
  private static final double MIN_GAIN = 0.005;
  private static final double MAX_GAIN_ASKED = 0.2;
  private static final double HELD_OUT = 0.1;
  private static final double MAX_HELD_OUT_ROWS = 200_000;
  private static final int MIN_ROWS_TO_HOLD_OUT = 200;
  private static final int MIN_EPOCHS = 3;

  /** A round visits at least so many rows, and at most so many, as far as its epochs can vary. */
  private static final double MIN_VISITS = 30_000;

  private static final double MAX_VISITS = 4_000_000;

  private final Sdca sdca;
  private final TrainingPlan plan;
  private final Runner<Shard> runner;
  private final double tolerance;

  /** That of the next round. */
  private double ridge;

  private boolean choosing;
  private double bestLoss = Double.MAX_VALUE;
  private double sharpness = 1;
  private double gap = 1;
  private long nextEpochs;
  private double epochs;

  /** The L of the {@link DualFreeStep}, once it has been measured. */
  private double smoothness;

  SdcaDriver(Sdca sdca, TrainingPlan plan, Runner<Shard> runner) {
    this.sdca = sdca;
    this.plan = plan;
    this.runner = runner;
    tolerance = sdca.gap() > 0 ? sdca.gap() : plan.config().isRegression() ? 1e-9 : 0.01;
    choosing = sdca.ridge() == 0 && plan.rows() >= MIN_ROWS_TO_HOLD_OUT && plan.rounds() >= 4;
    // A row's squared length is about 1 if it is sparse, and 1 for each input if it is
    // standardised.
    double length = plan.scaling().sparse() == null ? plan.network().inputs() : 1;
    boolean softmax = plan.network().loss() == PlainLoss.SOFTMAX;
    ridge =
        sdca.ridge() > 0
            ? sdca.ridge()
            : length * (softmax ? 0.25 : 2) / (choosing ? 1 : RIDGE_FACTOR);
    nextEpochs = (long) Math.max(MIN_EPOCHS, MIN_VISITS / (double) plan.rows());
    // A longer step would carry the duals past their goal, to where they bound nothing.
    if (sdca.eta() * ridge > 1) {
      throw UserException.of(
          "sdca.eta cannot be %s: at the ridge %.3g it is at most %.3g. Lower it, or leave it out.",
          sdca.eta(), ridge, 1 / ridge);
    }
  }

  @Override
  public Result round(int number) {
    if (number == 1 && sdca.dualFree() && sdca.eta() == 0) {
      smoothness = DualFreeStep.smoothness(plan, runner);
    }
    boolean scheduled =
        plan.config().settings().has(NetworkOptions.EPOCHS)
            || plan.config().settings().has(NetworkOptions.ROUNDS);
    int updates =
        scheduled ? plan.stepsIn(number) : Math.toIntExact(nextEpochs * plan.stepsPerEpoch());
    SharedWeights.Outcome outcome = run(updates, false);
    Bundle sums = outcome.sums();
    if (sdca.eta() > 0 && !(sums.number("objective") < Float.MAX_VALUE)) {
      throw new DivergenceException(
          "Training diverged in round "
              + number
              + ", so there is no model. Lower sdca.eta from "
              + sdca.eta()
              + ", or leave it out.");
    }
    epochs += (double) updates / plan.stepsPerEpoch();
    double before = gap;
    gap = Math.max(0, sums.number("gap")) / Math.max(Double.MIN_NORMAL, sums.number("objective"));
    Map<String, Double> measures = new LinkedHashMap<>();
    measures.put(OBJECTIVE, sums.number("objective") / (double) Math.max(1, sums.count("rows")));
    measures.put("ridge", ridge);
    measures.put("gap", gap);
    if (sdca.dualFree()) {
      measures.put("eta", eta());
    }
    if (plan.config().namedStrategy().isAsynchronous()) {
      measures.put("staleness", (double) outcome.staleness());
    }
    if (choosing) {
      measures.put(
          "heldOutLoss",
          sums.number("heldLoss") / (double) Math.max(1, plan.rows() - sums.count("rows")));
      choose(sums, number);
      return new Result(new float[0], measures);
    }
    if (!isFinished() && number < plan.rounds()) {
      planEpochs(before);
      return new Result(new float[0], measures);
    }
    float[] weights = run(0, true).weights();
    Blas.scale(weights.length, (float) sharpness, weights, 0);
    return new Result(weights, measures);
  }

  private SharedWeights.Outcome run(int updates, boolean reportsWeights) {
    double heldOut = choosing ? Math.min(HELD_OUT, MAX_HELD_OUT_ROWS / (double) plan.rows()) : 0;
    SdcaSolver.Round solvers =
        new SdcaSolver.Round(plan, ridge, heldOut, plan.stepsPerEpoch(), eta());
    return new SharedWeights(plan, solvers, updates, reportsWeights).run(runner);
  }

  /** The size of the dual-free step at this ridge; 0 under the exact one. */
  private double eta() {
    return sdca.dualFree() && sdca.eta() == 0
        ? DualFreeStep.bound(plan, ridge, smoothness)
        : sdca.eta();
  }

  /**
   * A gap that is still wide tells of a ridge that is slow to solve for, which must then gain more.
   */
  private void choose(Bundle sums, int number) {
    boolean hinge = plan.network().loss() == PlainLoss.HINGE;
    double[] logLosses = sums.doubles("logLosses");
    int best = Softmax.argmax(Arrays.stream(logLosses).map(value -> -value).toArray());
    double loss = hinge ? logLosses[best] : sums.number("heldLoss");
    boolean better =
        loss
            < bestLoss
                * (1
                    - Math.min(
                        MAX_GAIN_ASKED, MIN_GAIN + gap / (hinge ? 2 : 1) / runner.partitions()));
    if (better) {
      bestLoss = loss;
      sharpness = hinge ? SdcaSolver.SHARPNESS[best] : 1;
    }
    choosing = better && number < Math.min(MAX_RIDGES, plan.rounds() / 2);
    ridge *= choosing ? 1 / RIDGE_FACTOR : better ? 1 : RIDGE_FACTOR;
    gap = 1;
  }

  /** The gap falls by a steady factor an epoch, which tells how many more are needed. */
  private void planEpochs(double before) {
    double needed =
        gap < before
            ? (double) nextEpochs * Math.log(tolerance / gap) / Math.log(gap / before)
            : Double.MAX_VALUE;
    double most = Math.min(4.0 * (double) nextEpochs, MAX_VISITS / (double) plan.rows());
    nextEpochs = (long) Math.max(MIN_EPOCHS, Math.min(1.3 * needed + 1, most));
  }

  @Override
  public boolean isFinished() {
    return gap <= tolerance;
  }

  @Override
  public Map<String, Double> summary() {
    return new TreeMap<>(Map.of("epochs", epochs, "gap", gap, "ridge", ridge));
  }

  @Override
  public void explain(Progress progress) {
    String ridgeText =
        String.format(
            Locale.ROOT,
            "%s %.3g",
            sdca.ridge() > 0 ? "at the ridge" : "at the chosen ridge,",
            ridge);
    if (isFinished()) {
      progress.note(
          String.format(
              Locale.ROOT,
              "SDCA reached a duality gap of %.2g of the objective %s.",
              gap,
              ridgeText));
    } else {
      progress.warn(
          String.format(
              Locale.ROOT,
              "SDCA ended at a duality gap of %.2g of the objective, above %.2g, %s. More --epochs or a larger sdca.ridge would close it%s.",
              gap,
              tolerance,
              ridgeText,
              sdca.dualFree() ? ", as would sdca.step=exact" : ""));
    }
  }

  @Override
  public Bundle save() {
    return new Bundle()
        .putNumber("ridge", ridge)
        .putCount("choosing", choosing ? 1 : 0)
        .putNumber("bestLoss", bestLoss)
        .putNumber("sharpness", sharpness)
        .putNumber("gap", gap)
        .putCount("nextEpochs", nextEpochs)
        .putNumber("epochs", epochs)
        .putNumber("smoothness", smoothness);
  }

  @Override
  public void restore(Bundle saved) {
    ridge = saved.number("ridge");
    choosing = saved.count("choosing") == 1;
    bestLoss = saved.number("bestLoss");
    sharpness = saved.number("sharpness");
    gap = saved.number("gap");
    nextEpochs = saved.count("nextEpochs");
    epochs = saved.number("epochs");
    smoothness = saved.has("smoothness") ? saved.number("smoothness") : 0;
  }
}

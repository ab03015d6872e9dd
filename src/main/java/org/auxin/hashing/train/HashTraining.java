package org.auxin.hashing.train;

import java.util.LinkedHashMap;
import java.util.Map;
import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.rounds.Assessment;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Trainer;
import org.jspecify.annotations.Nullable;

/**
 * What both kinds of codes share: the start, and keeping the model that is best on held-out rows.
 */
public abstract class HashTraining implements Trainer<BinaryAutoencoder> {
  final HashPlan plan;
  final Runner<HashBlock> runner;
  private @Nullable Standing standing;

  /** Makes the trainer of one kind of codes. */
  @FunctionalInterface
  public interface Method {
    HashTraining trainer(HashPlan plan, Runner<HashBlock> runner);
  }

  HashTraining(HashPlan plan, Runner<HashBlock> runner) {
    this.plan = plan;
    this.runner = runner;
  }

  abstract int defaultRounds();

  /** The held-out precision of a model whose codes the states hold as h(X), if it hashes. */
  abstract HeldOut.Precision judge(HeldOut heldOut, BinaryAutoencoder model);

  final Standing standing() {
    if (standing == null) {
      throw new IllegalStateException("training has not started");
    }
    return standing;
  }

  final CodeStep codeStep() {
    return new CodeStep(standing().working, standing().split, plan.enumerates());
  }

  @Override
  public final void start() {
    Split split = Survey.split(runner, plan.seed());
    Beginning beginning = Beginning.of(plan, runner, split);
    CodeStep.Result first = new CodeStep(beginning.model(), split, false).begin(runner);
    BinaryAutoencoder model =
        beginning
            .model()
            .with(beginning.model().hash(), first.ofCodes().bestDecoder())
            .withBeamWidth(plan.isOptimized() ? plan.settings().get(HashMethods.BEAM) : 0);
    HeldOut heldOut = new HeldOut(split);
    heldOut.prepare(runner, model.scaling());
    standing =
        new Standing(
            split, beginning.axes(), first.perRow("squares"), model, judge(heldOut, model));
    standing.error = Math.max(0, first.ofCodes().error(model.decoder(), standing.meanSquare));
  }

  @Override
  public final int plannedRounds() {
    return plan.rounds() < 0 ? defaultRounds() : plan.rounds();
  }

  @Override
  public final Bundle save() {
    return standing().toBundle();
  }

  @Override
  public final void restore(Bundle saved) {
    standing = Standing.of(saved);
  }

  @Override
  public final Map<String, Double> summary() {
    Standing now = standing();
    Map<String, Double> summary = new LinkedHashMap<>();
    summary.put("rows", (double) now.split.rows());
    summary.put("bestRound", (double) now.bestRound);
    summary.put("startHammingPrecision", now.start.hamming());
    summary.put("startAsymmetricPrecision", now.start.asymmetric());
    summary.put("hammingPrecision", now.bestPrecision.hamming());
    summary.put("asymmetricPrecision", now.bestPrecision.asymmetric());
    return summary;
  }

  @Override
  public final Assessment assess(BinaryAutoencoder model) {
    return new HeldOut(standing().split).recall(runner, model);
  }
}

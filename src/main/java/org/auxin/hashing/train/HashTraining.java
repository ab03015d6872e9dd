package org.auxin.hashing.train;

import java.util.Map;
import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.hashing.CodeModel;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Evaluation;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.rounds.Trainer;
import org.jspecify.annotations.Nullable;

/**
 * The base of both kinds of binary codes: the start, and keeping the model that is best on held-out
 * rows.
 */
abstract class HashTraining implements Trainer<CodeModel> {
  final HashConfig plan;
  final Runner<Shard> runner;
  private @Nullable HashTrainingState trainingState;

  HashTraining(HashConfig plan, Runner<Shard> runner) {
    this.plan = plan;
    this.runner = runner;
  }

  abstract int defaultRounds();

  /** The held-out precision of a model whose codes the states hold as h(X), if it hashes. */
  abstract ValidationPrecision.Precision judge(
      ValidationPrecision heldOut, BinaryAutoencoder model);

  final HashTrainingState trainingState() {
    if (trainingState == null) {
      throw new IllegalStateException("training has not started");
    }
    return trainingState;
  }

  final CodeStep codeStep() {
    return new CodeStep(trainingState().working, trainingState().split, plan.enumerates());
  }

  @Override
  public final void start() {
    HashSplit split = DataStatistics.split(runner, plan.seed(), plan.metric());
    InitialModel beginning = InitialModel.of(plan, runner, split);
    CodeStep.Result first = new CodeStep(beginning.model(), split, false).begin(runner);
    BinaryAutoencoder model =
        beginning
            .model()
            .with(beginning.model().hash(), first.ofCodes().bestDecoder())
            .withBeamWidth(plan.isOptimized() ? plan.settings().get(HashMethods.BEAM) : 0);
    ValidationPrecision heldOut = new ValidationPrecision(split);
    heldOut.prepare(runner, model.scaling());
    trainingState =
        new HashTrainingState(
            split, beginning.axes(), first.perRow("squares"), model, judge(heldOut, model));
    trainingState.error =
        Math.max(0, first.ofCodes().error(model.decoder(), trainingState.meanSquare));
  }

  @Override
  public final int plannedRounds() {
    return plan.rounds() < 0 ? defaultRounds() : plan.rounds();
  }

  @Override
  public final Bundle save() {
    return trainingState().toBundle();
  }

  @Override
  public final void restore(Bundle saved) {
    trainingState = HashTrainingState.of(saved);
  }

  @Override
  public final Map<String, Double> summary() {
    HashTrainingState now = trainingState();
    Map<String, Double> summary = now.split.summary();
    summary.putAll(now.selection.summary("bestRound"));
    summary.put("startHammingPrecision", now.start.hamming());
    summary.put("startAsymmetricPrecision", now.start.asymmetric());
    summary.put("hammingPrecision", now.selection.best().precision().hamming());
    summary.put("asymmetricPrecision", now.selection.best().precision().asymmetric());
    return summary;
  }

  @Override
  public final Evaluation assess(CodeModel model) {
    return new ValidationPrecision(trainingState().split).recall(runner, model);
  }
}

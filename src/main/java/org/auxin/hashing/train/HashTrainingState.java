package org.auxin.hashing.train;

import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.ModelSelection;

/** The driver's state between rounds of hash training. */
final class HashTrainingState {
  final HashSplit split;
  final PrincipalAxes axes;

  /** The mean of {@code |x|^2} over the scaled training rows. */
  final double meanSquare;

  final ValidationPrecision.Precision start;

  /** The model in training, whose decoder is fitted to Z. */
  BinaryAutoencoder working;

  /** The mean of {@code |x - f(z)|^2} after the last round. */
  double error;

  /** Whether further rounds would be of no use. */
  boolean finished;

  ModelSelection<Candidate> selection;

  /** A model with its validation precision. */
  record Candidate(BinaryAutoencoder model, ValidationPrecision.Precision precision) {
    /** The two precisions count equally, and a lower score is better. */
    double score() {
      return -(precision.hamming() + precision.asymmetric());
    }
  }

  HashTrainingState(
      HashSplit split,
      PrincipalAxes axes,
      double meanSquare,
      BinaryAutoencoder model,
      ValidationPrecision.Precision start) {
    this.split = split;
    this.axes = axes;
    this.meanSquare = meanSquare;
    this.start = start;
    working = model;
    Candidate first = new Candidate(model, start);
    selection = new ModelSelection<>(first, first.score());
  }

  Bundle toBundle() {
    Candidate best = selection.best();
    return split
        .toBundle()
        .put("axes", axes.toBundle())
        .putNumber("meanSquare", meanSquare)
        .put("start", new double[] {start.hamming(), start.asymmetric()})
        .put("working", working.toBundle())
        .putNumber("error", error)
        .putCount("round", selection.lastRound())
        .putCount("converged", finished ? 1 : 0)
        .put("best", best.model.toBundle())
        .put("bestPrecision", new double[] {best.precision.hamming(), best.precision.asymmetric()})
        .putCount("bestRound", selection.bestRound());
  }

  static HashTrainingState of(Bundle saved) {

    HashTrainingState trainingState =
        new HashTrainingState(
            HashSplit.of(saved),
            PrincipalAxes.of(saved.part("axes")),
            saved.number("meanSquare"),
            BinaryAutoencoder.of(saved.part("working")),
            precision(saved.doubles("start")));
    trainingState.error = saved.number("error");

    trainingState.finished = saved.count("converged") == 1;
    Candidate best =
        new Candidate(
            BinaryAutoencoder.of(saved.part("best")), precision(saved.doubles("bestPrecision")));
    trainingState.selection =
        new ModelSelection<>(
            best,
            new double[] {best.score()},
            saved.integer("bestRound"),
            saved.integer("round"),
            "");
    return trainingState;
  }

  private static ValidationPrecision.Precision precision(double[] values) {
    return new ValidationPrecision.Precision(values[0], values[1], Double.NaN);
  }
}

package org.auxin.hashing.train;

import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.rounds.Bundle;

/** What the driver remembers between rounds of hash training. */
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

  int round;
  boolean converged;
  BinaryAutoencoder best;
  ValidationPrecision.Precision bestPrecision;
  int bestRound;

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
    best = model;
    bestPrecision = start;
  }

  void keep(BinaryAutoencoder model, ValidationPrecision.Precision precision) {
    best = model;
    bestPrecision = precision;
    bestRound = round;
  }

  Bundle toBundle() {
    return new Bundle()
        .put("split", new long[] {split.seed(), split.rows(), split.validationRows()})
        .put("axes", axes.toBundle())
        .putNumber("meanSquare", meanSquare)
        .put("start", new double[] {start.hamming(), start.asymmetric()})
        .put("working", working.toBundle())
        .putNumber("error", error)
        .putCount("round", round)
        .putCount("converged", converged ? 1 : 0)
        .put("best", best.toBundle())
        .put("bestPrecision", new double[] {bestPrecision.hamming(), bestPrecision.asymmetric()})
        .putCount("bestRound", bestRound);
  }

  static HashTrainingState of(Bundle saved) {
    long[] split = saved.longs("split");
    HashTrainingState trainingState =
        new HashTrainingState(
            new HashSplit(split[0], split[1], split[2]),
            PrincipalAxes.of(saved.part("axes")),
            saved.number("meanSquare"),
            BinaryAutoencoder.of(saved.part("working")),
            precision(saved.doubles("start")));
    trainingState.error = saved.number("error");
    trainingState.round = saved.integer("round");
    trainingState.converged = saved.count("converged") == 1;
    trainingState.best = BinaryAutoencoder.of(saved.part("best"));
    trainingState.bestPrecision = precision(saved.doubles("bestPrecision"));
    trainingState.bestRound = saved.integer("bestRound");
    return trainingState;
  }

  private static ValidationPrecision.Precision precision(double[] values) {
    return new ValidationPrecision.Precision(values[0], values[1]);
  }
}

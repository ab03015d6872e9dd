package org.auxin.hashing.train;

import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.rounds.Bundle;

/** What the driver remembers between rounds of hash training. */
final class Standing {
  final Split split;
  final PrincipalAxes axes;

  /** The mean of {@code |x|^2} over the scaled training rows. */
  final double meanSquare;

  final HeldOut.Precision start;

  /** The model in training, whose decoder is fitted to Z. */
  BinaryAutoencoder working;

  /** The mean of {@code |x - f(z)|^2} after the last round. */
  double error;

  int round;
  boolean converged;
  BinaryAutoencoder best;
  HeldOut.Precision bestPrecision;
  int bestRound;

  Standing(
      Split split,
      PrincipalAxes axes,
      double meanSquare,
      BinaryAutoencoder model,
      HeldOut.Precision start) {
    this.split = split;
    this.axes = axes;
    this.meanSquare = meanSquare;
    this.start = start;
    working = model;
    best = model;
    bestPrecision = start;
  }

  void keep(BinaryAutoencoder model, HeldOut.Precision precision) {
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

  static Standing of(Bundle saved) {
    long[] split = saved.longs("split");
    Standing standing =
        new Standing(
            new Split(split[0], split[1], split[2]),
            PrincipalAxes.of(saved.part("axes")),
            saved.number("meanSquare"),
            BinaryAutoencoder.of(saved.part("working")),
            precision(saved.doubles("start")));
    standing.error = saved.number("error");
    standing.round = saved.integer("round");
    standing.converged = saved.count("converged") == 1;
    standing.best = BinaryAutoencoder.of(saved.part("best"));
    standing.bestPrecision = precision(saved.doubles("bestPrecision"));
    standing.bestRound = saved.integer("bestRound");
    return standing;
  }

  private static HeldOut.Precision precision(double[] values) {
    return new HeldOut.Precision(values[0], values[1]);
  }
}

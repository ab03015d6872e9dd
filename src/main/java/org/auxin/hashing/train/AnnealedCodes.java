package org.auxin.hashing.train;

import java.util.LinkedHashMap;
import java.util.Map;
import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * Optimized codes: MAC with mu = 0, so that no encoder constrains the codes. Rounds alternate
 * between codes and decoder, with noise on the rows that falls to zero by the last round.
 *
 * <p>A model in mid-annealing is not meant to be good, so only the last is compared with the start.
 */
final class AnnealedCodes extends HashTraining {
  static final int ROUNDS = 40;

  AnnealedCodes(HashConfig plan, Runner<Shard> runner) {
    super(plan, runner);
  }

  @Override
  int defaultRounds() {
    return ROUNDS;
  }

  @Override
  ValidationPrecision.Precision judge(ValidationPrecision heldOut, BinaryAutoencoder model) {
    return heldOut.ofFresh(runner, model);
  }

  @Override
  public Map<String, Double> round(int number) {
    HashTrainingState now = trainingState();
    now.selection.skip(number); // Only the last round, which has no noise, is validated.
    double remaining = 1 - (double) number / plannedRounds();
    double noise = plan.settings().get(HashMethods.NOISE) * remaining * now.error;
    CodeStep.Result codes = codeStep().noisy(runner, noise, number);
    now.working = now.working.with(now.working.hash(), codes.ofCodes().bestDecoder());
    now.error = Math.max(0, codes.ofCodes().error(now.working.decoder(), now.meanSquare));

    Map<String, Double> measures = new LinkedHashMap<>();
    measures.put("objective", now.error);
    measures.put("noise", noise);
    measures.put("flippedBits", codes.perRow("flipped"));
    return measures;
  }

  @Override
  public boolean stopped() {
    return false;
  }

  @Override
  public BinaryAutoencoder finish() {
    HashTrainingState now = trainingState();
    if (now.selection.lastRound() > 0) {
      ValidationPrecision.Precision precision =
          judge(new ValidationPrecision(now.split), now.working);
      if (!precision.isKnown() || precision.asymmetric() >= now.start.asymmetric()) {
        now.selection.keep(
            now.selection.lastRound(), new HashTrainingState.Candidate(now.working, precision));
      }
    }
    return now.selection.best().model();
  }
}

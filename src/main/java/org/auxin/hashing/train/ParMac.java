package org.auxin.hashing.train;

import java.util.LinkedHashMap;
import java.util.Map;
import org.auxin.config.Settings;
import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.hashing.HashFunction;
import org.auxin.rounds.RingShape;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * The method of auxiliary coordinates for a binary autoencoder (Carreira-Perpiñán and Alizadeh,
 * figure 1 and section 4). It lowers {@code E_Q = sum of |x - f(z)|^2 + mu |z - h(x)|^2}, equation
 * 3, by turns over the codes Z and over the encoder h and decoder f, while mu grows.
 *
 * <p>The start already is a W step for Z = h(X), so a round here runs the paper's loop from there:
 * SVMs, codes, decoder.
 */
final class ParMac extends HashTraining {
  static final int ROUNDS = 24;

  ParMac(HashConfig plan, Runner<Shard> runner) {
    super(plan, runner);
  }

  @Override
  int defaultRounds() {
    return ROUNDS;
  }

  @Override
  ValidationPrecision.Precision judge(ValidationPrecision heldOut, BinaryAutoencoder model) {
    return heldOut.ofStored(runner, model, CodeStep.HASHES);
  }

  @Override
  public Map<String, Double> round(int number) {
    HashTrainingState now = trainingState();

    if (number == 1) {
      // Z must move away from h(X) before the SVMs have anything to learn.
      now.working =
          now.working.with(
              now.working.hash(), codeStep().penalised(runner, penalty(0)).ofCodes().bestDecoder());
    }
    long before = System.nanoTime();
    HashFunction hash = svmStep(number).run(runner, plan.settings().get(HashMethods.RING));
    double ringSeconds = (System.nanoTime() - before) / 1e9;
    now.working = now.working.with(hash, now.working.decoder());
    float penalty = penalty(number);
    CodeStep.Result codes = codeStep().penalised(runner, penalty);
    now.working = now.working.with(hash, codes.ofCodes().bestDecoder());
    now.error = codes.ofCodes().error(now.working.decoder(), now.meanSquare);

    // Users store h(x) and not z, so their decoder is the one fitted to h(X).
    BinaryAutoencoder candidate = now.working.with(hash, codes.ofHashes().bestDecoder());
    ValidationPrecision.Precision precision = judge(new ValidationPrecision(now.split), candidate);
    select(number, new HashTrainingState.Candidate(candidate, precision));
    boolean converged = codes.perRow("flipped") == 0 && codes.perRow("disagreeing") == 0;
    now.finished = converged || isHopeless(number, precision);

    Map<String, Double> measures = new LinkedHashMap<>();
    measures.put("objective", now.error + 4 * penalty * codes.perRow("disagreeing"));
    measures.put(
        "reconstructionError", codes.ofHashes().error(candidate.decoder(), now.meanSquare));
    measures.put("hammingPrecision", precision.hamming());
    measures.put("asymmetricPrecision", precision.asymmetric());
    measures.put("mu", (double) penalty);
    measures.put("flippedBits", codes.perRow("flipped"));
    measures.put("disagreeingBits", codes.perRow("disagreeing"));
    measures.put("svmEpochs", (double) epochs());
    measures.put(RingShape.SECONDS, ringSeconds);
    return measures;
  }

  @Override
  public boolean stopped() {
    HashTrainingState now = trainingState();
    return now.finished || now.selection.stopped(plan.settings().get(HashMethods.PATIENCE));
  }

  @Override
  public BinaryAutoencoder finish() {
    return trainingState().selection.best().model();
  }

  /**
   * Where lowering the reconstruction error costs Hamming precision, further rounds cost more, and
   * none of them would be kept. A user who names the rounds or the patience still gets them.
   */
  private boolean isHopeless(int round, ValidationPrecision.Precision precision) {
    HashTrainingState now = trainingState();
    return plan.rounds() < 0
        && !plan.settings().has(HashMethods.PATIENCE)
        && now.selection.bestRound() < round
        && precision.hamming() < now.start.hamming();
  }

  /**
   * A round may replace the start if it is better under asymmetric ranking and not clearly worse
   * under Hamming. Asking for more would leave it to chance whether a first round is kept, since
   * the held-out rows cannot tell its Hamming precision from the start's.
   */
  private void select(int round, HashTrainingState.Candidate candidate) {
    HashTrainingState now = trainingState();
    ValidationPrecision.Precision precision = candidate.precision();
    if (!precision.isKnown()) {
      now.selection.keep(round, candidate);
    } else if (precision.asymmetric() < now.start.asymmetric()
        || precision.isClearlyBelow(now.start)) {
      now.selection.skip(round);
    } else if (now.selection.bestRound() == 0 && precision.asymmetric() > now.start.asymmetric()) {
      now.selection.replace(round, candidate, candidate.score());
    } else {
      now.selection.offer(round, candidate, candidate.score());
    }
  }

  private float penalty(int round) {
    Settings settings = plan.settings();
    return (float)
        Math.min(
            1e6,
            settings.get(HashMethods.MU) * Math.pow(settings.get(HashMethods.MU_GROWTH), round));
  }

  private int epochs() {
    HashTrainingState now = trainingState();
    return HashConfig.epochs(plan.settings(), now.split.rows(), now.working.kernel().features());
  }

  private SvmStep svmStep(int round) {
    Settings settings = plan.settings();
    int epochs = epochs();
    boolean twoRound = settings.get(HashMethods.TWO_ROUND);
    HashTrainingState now = trainingState();
    return new SvmStep(
        now.working,
        new Whitener(now.axes),
        now.split,
        round,
        twoRound ? 1 : epochs,
        twoRound ? epochs : 1,
        settings.get(HashMethods.SVM_RATE).floatValue(),
        settings.get(HashMethods.SVM_RIDGE).floatValue());
  }
}

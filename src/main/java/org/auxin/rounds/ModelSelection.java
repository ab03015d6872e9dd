package org.auxin.rounds;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import org.auxin.config.Option;
import org.auxin.error.DivergenceException;

/**
 * The one policy for which model a run keeps and when it stops. It keeps the model with the best
 * validation score, or the latest if nothing is validated. It stops when the score has not improved
 * for some rounds, or when training diverges; the best model survives either.
 *
 * <p>Each model family says only what its score is. Scores are arrays that are compared in order,
 * and lower is better: {@code {0.1, 0.5}} beats {@code {0.1, 0.6}}, which beats {@code {0.2, 0.1}}.
 *
 * @param <M> a model, with whatever its family wants to remember about it
 */
public final class ModelSelection<M> {
  private M best;
  private double[] bestScore;
  private int bestRound;
  private int improvedRound;
  private int lastRound;
  private String divergence;

  /** Begins with the starting model, as round 0. */
  public ModelSelection(M start, double... score) {
    this(start, score, 0, 0, "");
  }

  /** Resumes from the values that a checkpoint stored. */
  public ModelSelection(
      M best, double[] bestScore, int bestRound, int lastRound, String divergence) {
    this.best = best;
    this.bestScore = bestScore.clone();
    this.bestRound = bestRound;
    this.improvedRound = bestRound;
    this.lastRound = lastRound;
    this.divergence = divergence;
  }

  /** The option that sets {@link #stopped}'s patience, for one family. */
  public static Option<Integer> patienceOption(String key, int rounds) {
    return Option.integer(
        key,
        rounds,
        0,
        Integer.MAX_VALUE,
        "stop after this many rounds without a better validation result; 0 never stops");
  }

  /** Ends a round, and keeps its model if the score is the best so far. */
  public void offer(int round, M model, double... score) {
    if (Arrays.compare(score, bestScore) < 0) {
      replace(round, model, score);
    } else {
      skip(round);
    }
  }

  /** Ends a round, and keeps its model and score whatever the scores before. */
  public void replace(int round, M model, double... score) {
    keep(round, model);
    bestScore = score.clone();
  }

  /**
   * As {@link #offer}, but a model that only equals the best score replaces the best model, for a
   * score as coarse as a count of right answers. That is no improvement, so the patience runs on.
   */
  public void offerPreferringLater(int round, M model, double... score) {
    if (Arrays.equals(score, bestScore)) {
      best = model;
      bestRound = round;
    }
    offer(round, model, score);
  }

  /** Ends a round, and keeps its model without a score, as when there are no validation rows. */
  public void keep(int round, M model) {
    best = model;
    bestRound = round;
    improvedRound = round;
    lastRound = round;
  }

  /** Ends a round whose model is not to be kept. */
  public void skip(int round) {
    lastRound = round;
  }

  /**
   * Ends the run at a round that diverged.
   *
   * @param explanation what was seen and what to do about it, ending in a full stop
   * @throws DivergenceException if no round gave a model to keep
   */
  public void diverge(int round, String explanation) {
    lastRound = round;
    divergence = "Training diverged in round " + round + ": " + explanation;
    if (bestRound == 0) {
      throw new DivergenceException(divergence + " No round ended well, so there is no model.");
    }
    divergence += " The model is the last good one, from round " + bestRound + ".";
  }

  /** Whether training has diverged, or has not improved for {@code patience} rounds, if above 0. */
  public boolean stopped(int patience) {
    return diverged() || (patience > 0 && lastRound - improvedRound >= patience);
  }

  public boolean diverged() {
    return !divergence.isEmpty();
  }

  public M best() {
    return best;
  }

  public double[] bestScore() {
    return bestScore.clone();
  }

  public int bestRound() {
    return bestRound;
  }

  /** The last round that improved the score. It is {@link #bestRound} unless a later one tied. */
  public int improvedRound() {
    return improvedRound;
  }

  /** Resumes a run that used {@link #offerPreferringLater}. */
  public void restoreImprovedRound(int round) {
    improvedRound = round;
  }

  public int lastRound() {
    return lastRound;
  }

  /** Why training stopped, if it diverged; otherwise empty. */
  public String divergence() {
    return divergence;
  }

  /**
   * The figures for metrics.json, with the kept round under the key that the family has released.
   */
  public Map<String, Double> summary(String bestRoundKey) {
    Map<String, Double> summary = new LinkedHashMap<>();
    summary.put(bestRoundKey, (double) bestRound);
    if (diverged()) {
      summary.put("divergedRound", (double) lastRound);
    }
    return summary;
  }
}

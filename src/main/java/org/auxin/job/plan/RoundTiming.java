package org.auxin.job.plan;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import org.auxin.model.format.Json;
import org.auxin.rounds.RingShape;
import org.auxin.rounds.SpeedUp;

/**
 * The times of one round of a short run, in seconds.
 *
 * @param ring spent in the W step
 * @param rest spent on all else
 */
record RoundTiming(long rows, int submodels, double ring, double rest) {
  /**
   * Noise can make a difference of two trials negative; a cost is at least this share of its whole.
   */
  private static final double MIN_SHARE = 0.02;

  /** Takes the least time of each part, since warming up and other work only add to it. */
  static RoundTiming of(long rows, int submodels, String metrics) {
    double ring = Double.POSITIVE_INFINITY;
    double rest = Double.POSITIVE_INFINITY;
    for (JsonElement element : Json.object(metrics).getAsJsonArray("rounds")) {
      JsonObject round = element.getAsJsonObject();
      double onRing = round.has(RingShape.SECONDS) ? round.get(RingShape.SECONDS).getAsDouble() : 0;
      ring = Math.min(ring, onRing);
      rest = Math.min(rest, round.get("seconds").getAsDouble() - onRing);
    }
    return new RoundTiming(rows, submodels, ring, rest);
  }

  double seconds() {
    return ring + rest;
  }

  /**
   * Divides this trial's time among the terms of the model. All three trials are on one worker.
   *
   * @param fewerRows tells the cost of rows from the fixed cost
   * @param otherSubmodels tells the cost of a submodel from that of a visit
   */
  SpeedUp.Work work(int laps, RoundTiming fewerRows, RoundTiming otherSubmodels) {
    double ofRows = proportional(rest, rows, fewerRows.rest, fewerRows.rows);
    if (laps == 0) {
      return new SpeedUp.Work(0, 0, ofRows / (double) rows, seconds() - ofRows);
    }
    double ofVisits = proportional(ring, rows, fewerRows.ring, fewerRows.rows);
    double ofSubmodels =
        Math.min(
            ofVisits, proportional(ring, submodels, otherSubmodels.ring, otherSubmodels.submodels));
    double visits = (double) rows * laps;
    return new SpeedUp.Work(
        ofSubmodels / visits / submodels,
        (ofVisits - ofSubmodels) / visits,
        ofRows / (double) rows,
        seconds() - ofRows - ofVisits);
  }

  /**
   * The part of a time that grows with a size, by the line through two points; all if they are one.
   */
  private static double proportional(double time, long size, double otherTime, long otherSize) {
    if (size == otherSize) {
      return time;
    }
    double part = (time - otherTime) * (double) size / (double) (size - otherSize);
    return Math.max(MIN_SHARE * time, Math.min(time, part));
  }
}

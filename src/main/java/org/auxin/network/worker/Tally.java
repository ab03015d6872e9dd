package org.auxin.network.worker;

import java.util.LinkedHashMap;
import java.util.Map;
import org.auxin.network.Batch;
import org.auxin.network.StrategyDriver;
import org.auxin.rounds.Bundle;

/** The loss and the rows that a worker has learnt from since its last report. */
public final class Tally {
  private Bundle sums;

  /** Goes on from what {@link #sums} returned, which is empty at first. */
  public Tally(Bundle saved) {
    sums = saved.isEmpty() ? empty() : saved;
  }

  /** The measures of a round, from the sum of all partitions' tallies. */
  public static Map<String, Double> measures(Bundle total) {
    Map<String, Double> measures = new LinkedHashMap<>();
    measures.put(
        StrategyDriver.OBJECTIVE, total.number("loss") / (double) Math.max(1, total.count("rows")));
    measures.put("rows", (double) total.count("rows"));
    return measures;
  }

  public void add(Batch batch) {
    add(batch.loss(), batch.count());
  }

  public void add(double loss, long rows) {
    sums.doubles("loss")[0] += loss;
    sums.longs("rows")[0] += rows;
  }

  /** The sums so far, to which a worker may add others. */
  public Bundle sums() {
    return sums;
  }

  /** Returns the sums, and starts again. */
  public Bundle take() {
    Bundle taken = sums;
    sums = empty();
    return taken;
  }

  private static Bundle empty() {
    return new Bundle().putNumber("loss", 0).putCount("rows", 0);
  }
}

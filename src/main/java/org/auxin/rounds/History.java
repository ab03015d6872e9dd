package org.auxin.rounds;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The measures of a training run.
 *
 * @param seconds from cached data to the finished model
 * @param time the part of those seconds that went on the runner's jobs
 */
public record History(
    double seconds,
    long bytesSent,
    Traffic traffic,
    TimeSpent time,
    List<Round> rounds,
    Map<String, Double> summary) {

  /** One round, numbered from 1. */
  public record Round(
      int number, double seconds, long bytesSent, Traffic traffic, Map<String, Double> measures) {}

  Bundle toBundle() {
    Bundle bundle = new Bundle().putNumber("seconds", seconds).putCount("bytesSent", bytesSent);
    bundle.put("time", time.toArray()).put("traffic", traffic.toBundle());
    for (Round round : rounds) {
      bundle.put(
          "round" + round.number,
          new Bundle()
              .putNumber("seconds", round.seconds)
              .putCount("bytesSent", round.bytesSent)
              .put("traffic", round.traffic.toBundle())
              .putText("names", String.join("\n", round.measures.keySet()))
              .put("values", round.measures.values().stream().mapToDouble(v -> v).toArray()));
    }
    return bundle;
  }

  static History of(Bundle bundle) {
    List<Round> rounds = new ArrayList<>();
    for (int number = 1; bundle.has("round" + number); number++) {
      Bundle round = bundle.part("round" + number);
      List<String> names = round.text("names").lines().toList();
      Map<String, Double> measures = new LinkedHashMap<>();
      for (int i = 0; i < names.size(); i++) {
        measures.put(names.get(i), round.doubles("values")[i]);
      }
      rounds.add(
          new Round(
              number,
              round.number("seconds"),
              round.count("bytesSent"),
              Traffic.of(round.part("traffic")),
              measures));
    }
    TimeSpent time = bundle.has("time") ? TimeSpent.of(bundle.doubles("time")) : TimeSpent.NONE;
    return new History(
        bundle.number("seconds"),
        bundle.count("bytesSent"),
        Traffic.of(bundle.part("traffic")),
        time,
        rounds,
        Map.of());
  }
}

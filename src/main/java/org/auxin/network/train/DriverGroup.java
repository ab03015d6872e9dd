package org.auxin.network.train;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.auxin.network.StrategyDriver;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Progress;

/** A driver that wraps others, and passes on to them all but its rounds. */
abstract class DriverGroup implements StrategyDriver {
  final List<StrategyDriver> drivers;

  DriverGroup(List<StrategyDriver> drivers) {
    this.drivers = drivers;
  }

  @Override
  public boolean isFinished() {
    return drivers.stream().allMatch(StrategyDriver::isFinished);
  }

  @Override
  public void explain(Progress progress) {
    drivers.forEach(driver -> driver.explain(progress));
  }

  @Override
  public Map<String, Double> summary() {
    return mean(drivers.stream().map(StrategyDriver::summary).toList());
  }

  @Override
  public Bundle save() {
    Bundle saved = new Bundle();
    for (int i = 0; i < drivers.size(); i++) {
      saved.put("driver" + i, drivers.get(i).save());
    }
    return saved;
  }

  @Override
  public void restore(Bundle saved) {
    for (int i = 0; i < drivers.size(); i++) {
      drivers.get(i).restore(saved.part("driver" + i));
    }
  }

  static Map<String, Double> mean(List<Map<String, Double>> measures) {
    Map<String, Double> means = new LinkedHashMap<>();
    measures.forEach(
        own ->
            own.forEach((name, value) -> means.merge(name, value / measures.size(), Double::sum)));
    means.computeIfPresent("rows", (name, mean) -> Math.rint(mean));
    return means;
  }
}

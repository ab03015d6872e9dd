package org.auxin.ml;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.auxin.config.CommonFlags;
import org.auxin.config.Settings;
import org.auxin.network.NetworkOptions;
import org.auxin.network.TrainingConfig;
import org.auxin.network.train.ConfigResolver;
import org.auxin.network.train.LinearSolver;
import org.auxin.network.train.NetworkFlags;

/** Turns the params of a {@link NetworkEstimator} into settings. */
record NetworkSettings(NetworkEstimator<?, ?> params) {
  /** The options and flags as the user gave them. */
  Settings given() {
    Settings given =
        Settings.parse(params.methodOptions())
            .with("task", params.task())
            .with("seed", params.getSeed());
    return FlagParams.addGiven(
        params.isSet(params.layers()) ? given.with("layers", params.getLayers()) : given,
        params,
        CommonFlags.join(
            NetworkFlags.METHOD,
            List.of(CommonFlags.ROUNDS, NetworkFlags.WEIGHT, NetworkFlags.CLASS_WEIGHT)));
  }

  /** All settings, checked as far as they can be with no data. */
  Settings beforeData() {
    Settings given = given();
    // Only the data can tell whether the optimizer is that for tables, so its options pass for now.
    boolean forTables =
        given.asMap().keySet().stream().anyMatch(key -> key.startsWith("adamw."))
            && !given.has(NetworkOptions.RECIPE);
    boolean forSdca = given.asMap().keySet().stream().anyMatch(key -> key.startsWith("sdca."));
    return resolved(
        ConfigResolver.resolve(
            forTables
                ? given.with(NetworkOptions.RECIPE.key(), NetworkOptions.TABLE)
                : forSdca ? LinearSolver.chosen(given, 1) : given));
  }

  /** Refuses options of methods that were not chosen, and fills in all defaults. */
  Settings resolved(TrainingConfig config) {
    Map<String, String> all = new TreeMap<>(params.resolveOptions(config.options()).asMap());
    all.putAll(config.complete().asMap());
    return new Settings(all);
  }
}

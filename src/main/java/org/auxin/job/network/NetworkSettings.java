package org.auxin.job.network;

import java.util.List;
import org.auxin.config.Arguments;
import org.auxin.config.CommonFlags;
import org.auxin.config.Settings;
import org.auxin.job.FitContext;
import org.auxin.network.NetworkOptions;
import org.auxin.network.TrainingConfig;
import org.auxin.network.train.ConfigResolver;
import org.auxin.network.train.LinearSolver;
import org.auxin.network.train.NetworkFlags;

/** Turns the arguments of a {@link NetworkJob} into settings. */
record NetworkSettings(NetworkJob job) {
  /** The options and flags as the user gave them. */
  Settings given() {
    Arguments arguments = job.arguments();
    Settings given =
        arguments
            .given(
                CommonFlags.join(
                    NetworkFlags.METHOD,
                    List.of(CommonFlags.ROUNDS, NetworkFlags.WEIGHT, NetworkFlags.CLASS_WEIGHT)))
            .over(arguments.methodOptions())
            .with("task", job.task())
            .with("seed", arguments.get(CommonFlags.SEED));
    return arguments.has(NetworkFlags.LAYERS)
        ? given.with("layers", arguments.get(NetworkFlags.LAYERS))
        : given;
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
    return config
        .complete()
        .over(
            FitContext.resolve(job.arguments(), job.arguments().methodOptions(), config.options()));
  }
}

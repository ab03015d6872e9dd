package org.auxin.network.plan;

import org.auxin.config.Settings;
import org.auxin.layer.Architecture;
import org.auxin.network.MethodAxis;
import org.auxin.network.NetworkOptions;
import org.auxin.network.optimizer.Adam;

/**
 * The defaults of a network of He et al.'s blocks. Batch norm after every convolution makes it
 * insensitive to the scale of its weights, so it takes long steps, and needs a decay to keep them
 * long.
 */
final class BlockDefaults {
  private static final Settings OPTIONS =
      Settings.parse(
          "adam.rate=0.01",
          "adamw.rate=0.02",
          "adamw.decay=0.1",
          "sgd.rate=0.2",
          "sgd.decay=0.0005",
          "schedule.decay=linear",
          "schedule.warm-up=0.15");

  private BlockDefaults() {}

  /** The method of an axis that neither the user nor an earlier method has chosen. */
  static String method(MethodAxis axis, Settings given) {
    return axis == MethodAxis.OPTIMIZER
            && suit(given)
            && !NetworkPlanner.hasAny(given, Adam.ENTRY.options())
        ? Adam.DECOUPLED_ENTRY.name()
        : axis.defaultName();
  }

  /** The options that apply unless the user or a method has set them. */
  static Settings options(Settings given) {
    return suit(given) ? OPTIONS : Settings.DEFAULTS;
  }

  private static boolean suit(Settings given) {
    return Architecture.parse(given.get(NetworkOptions.LAYERS)).has(Architecture.Kind.BLOCK);
  }
}

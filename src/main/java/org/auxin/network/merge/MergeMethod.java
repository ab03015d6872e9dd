package org.auxin.network.merge;

import java.util.Arrays;
import java.util.Locale;
import org.auxin.config.Option;
import org.auxin.config.Settings;

/** The ways to make one network of several. */
public enum MergeMethod {
  /** Each layer best imitates every network's layer on that network's own inputs. */
  GRAM,
  /** Units are paired by the correlation of their activations, and then averaged. */
  ACTIVATIONS,
  /** Units are paired by their weights, and then averaged. */
  WEIGHTS,
  /** The weights are averaged as they stand. */
  AVERAGE;

  /** The flag {@code --merge}. */
  public static final Option<String> OPTION =
      Option.word(
          "merge",
          Arrays.stream(values()).map(merge -> merge.name().toLowerCase(Locale.ROOT)).toList(),
          "how networks are merged, by gossip, dimat or by auxin merge");

  public static MergeMethod of(Settings settings) {
    return valueOf(settings.get(OPTION).toUpperCase(Locale.ROOT));
  }

  /** Whether units are paired and then averaged. */
  public boolean matchesUnits() {
    return this == ACTIVATIONS || this == WEIGHTS;
  }
}

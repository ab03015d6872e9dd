package org.auxin.network;

import java.util.Locale;
import org.auxin.config.Settings;

/** The values of {@link NetworkOptions#RECIPE}: the sets of defaults for the kinds of rows. */
public enum Recipe {
  /** The rows have yet to decide. */
  AUTO,
  TABLE,
  /** Wide rows of few non-zeros, which get a {@link Vocabulary}. */
  SPARSE,
  /** A table with words or ids, whose rows stay sparse. */
  SPARSE_TABLE,
  PLAIN;

  public static Recipe of(Settings settings) {
    return valueOf(settings.get(NetworkOptions.RECIPE).toUpperCase(Locale.ROOT).replace('-', '_'));
  }

  public String word() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** The settings with this recipe named. */
  public Settings in(Settings settings) {
    return settings.with(NetworkOptions.RECIPE.key(), word());
  }

  public boolean isSparse() {
    return this == SPARSE || this == SPARSE_TABLE;
  }

  public boolean isTable() {
    return this == TABLE || this == SPARSE_TABLE;
  }
}

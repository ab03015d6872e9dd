package org.auxin.network;

import java.util.Locale;
import org.auxin.config.Settings;

/** The values of {@link NetworkOptions#TASK}: what a network predicts. */
public enum Task {
  CLASSIFY("classifier"),
  REGRESS("regression"),
  /** Its own inputs. */
  RECONSTRUCT("autoencoder");

  private final String model;

  Task(String model) {
    this.model = model;
  }

  public static Task of(Settings settings) {
    return valueOf(settings.get(NetworkOptions.TASK).toUpperCase(Locale.ROOT));
  }

  /** The task of this name, which is checked. */
  public static Task named(String word) {
    return of(Settings.DEFAULTS.with(NetworkOptions.TASK.key(), word));
  }

  public String word() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** What messages call a model of this task, with its article. */
  public String model() {
    return (this == RECONSTRUCT ? "an " : "a ") + model;
  }
}

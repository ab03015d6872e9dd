package org.auxin.config;

/** The readers of a message, who each name a setting in their own way. */
public enum Audience {
  COMMAND_LINE,
  JAVA,
  PYTHON,
  /** The callers of SQL functions and of the Spark-free predictors, which take no settings. */
  WITHOUT_SETTINGS;

  /** Whoever called a stage on this thread. Only Python takes a stage's progress for itself. */
  public static Audience ofCaller() {
    if (Caller.isCommandLine()) {
      return COMMAND_LINE;
    }
    return Caller.progress().isPresent() ? PYTHON : JAVA;
  }
}

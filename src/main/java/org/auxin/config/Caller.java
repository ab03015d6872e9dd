package org.auxin.config;

import java.util.function.IntSupplier;

/** Tells whether this thread runs a command line, so that messages can name settings to suit it. */
public final class Caller {
  private static final ThreadLocal<Boolean> COMMAND_LINE = ThreadLocal.withInitial(() -> false);

  private Caller() {}

  public static boolean isCommandLine() {
    return COMMAND_LINE.get();
  }

  /** Runs a command, and returns its exit code. */
  public static int asCommandLine(IntSupplier command) {
    boolean before = COMMAND_LINE.get();
    COMMAND_LINE.set(true);
    try {
      return command.getAsInt();
    } finally {
      COMMAND_LINE.set(before);
    }
  }
}

package org.auxin.config;

import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/** Who called on this thread, so that messages can suit a command line, or reach Python. */
public final class Caller {
  private static final ThreadLocal<Boolean> COMMAND_LINE = ThreadLocal.withInitial(() -> false);

  private static final ThreadLocal<@Nullable Consumer<String>> PROGRESS = new ThreadLocal<>();

  private Caller() {}

  /** Takes all progress and warnings of the stages that this thread calls from now on. */
  public static void sendProgressTo(Consumer<String> lines) {
    PROGRESS.set(lines);
  }

  public static Optional<Consumer<String>> progress() {
    return Optional.ofNullable(PROGRESS.get());
  }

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

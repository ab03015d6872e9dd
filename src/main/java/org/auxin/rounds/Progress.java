package org.auxin.rounds;

import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;

/** Tells the user how training goes, a line at a time. */
public record Progress(Consumer<String> notes, Consumer<String> warnings) {
  public static final Progress SILENT = new Progress(line -> {});

  private static final int RECENT_ROUNDS = 5;
  private static final int MEASURES_SHOWN = 4;

  /** Sends everything to one place, and marks the warnings as such. */
  public Progress(Consumer<String> lines) {
    this(lines, line -> lines.accept("Warning: " + line));
  }

  public void note(String line) {
    notes.accept(line);
  }

  /** Reports something that the user should act on. The line has no prefix of its own. */
  public void warn(String line) {
    warnings.accept(line);
  }

  /** Describes the newest round, and estimates the time left from the last few. */
  void round(List<History.Round> rounds, int planned) {
    History.Round last = rounds.get(rounds.size() - 1);
    StringBuilder line = new StringBuilder("round " + last.number() + "/" + planned);
    last.measures().entrySet().stream()
        .limit(MEASURES_SHOWN)
        .forEach(m -> line.append("  " + m.getKey() + " " + number(m.getValue())));
    line.append("  ").append(duration(last.seconds()));
    if (last.number() < planned) {
      double secondsPerRound =
          rounds.stream()
              .skip(Math.max(0, rounds.size() - RECENT_ROUNDS))
              .mapToDouble(History.Round::seconds)
              .average()
              .orElseThrow();
      line.append(", about ")
          .append(duration(secondsPerRound * (planned - last.number())))
          .append(" left");
    }
    note(line.toString());
  }

  private static String number(double value) {
    boolean isCount = value == Math.rint(value) && Math.abs(value) != 1 && Math.abs(value) < 1e12;
    return String.format(Locale.ROOT, isCount ? "%.0f" : "%.4g", value);
  }

  public static String duration(double seconds) {
    if (seconds < 100) {
      return String.format(Locale.ROOT, "%.1f s", seconds);
    }
    return seconds < 6000
        ? String.format(Locale.ROOT, "%.0f min", seconds / 60)
        : String.format(Locale.ROOT, "%.1f h", seconds / 3600);
  }
}

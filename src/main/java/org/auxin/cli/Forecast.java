package org.auxin.cli;

import java.io.PrintWriter;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.auxin.rounds.Demand;
import org.auxin.rounds.SpeedUp;

/**
 * What {@code auxin plan} prints for networks, graphs and searches.
 *
 * @param work what is predicted, such as "an epoch of 60,000 rows"
 * @param asked a worker count to show besides the powers of two and the best
 */
record Forecast(String work, IntFunction<Demand> demand, SpeedUp.Overhead overhead, int asked) {
  void print(PrintWriter out) {
    int best =
        IntStream.rangeClosed(1, PlanReport.MAX_WORKERS)
            .boxed()
            .min(Comparator.comparingDouble(this::seconds))
            .orElseThrow();
    SortedSet<Integer> counts = new TreeSet<>(List.of(best, asked));
    for (int count = 1; count <= PlanReport.MAX_WORKERS; count *= 2) {
      counts.add(count);
    }
    TextTable table = new TextTable().row("workers", "time", "speed-up", "computing", "network");
    for (int count : counts) {
      Demand needed = demand.apply(count);
      double seconds = seconds(count);
      table.row(
          String.valueOf(count),
          String.format(Locale.ROOT, "%.3f s", seconds),
          String.format(Locale.ROOT, "%.2f", seconds(1) / seconds),
          String.format(Locale.ROOT, "%.0f%%", 100 * needed.computing() / seconds),
          String.format(Locale.ROOT, "%.0f%%", 100 * needed.network(overhead) / seconds),
          count == best ? "best" : "");
    }
    out.println("Prediction for " + work + ":");
    table.print(out);
    out.println();
    out.printf(
        Locale.ROOT,
        "Predicted best: %s, %.1f times as fast as one.%n",
        PlanReport.workers(best),
        seconds(1) / seconds(best));
    out.printf(
        Locale.ROOT,
        "Measured here: %.2f ms a hop, %.1f ms a megabyte, and %.2f ms a task.%n",
        1e3 * overhead.hop(),
        1e9 * overhead.perByte(),
        1e3 * overhead.task());
    out.println("Every worker is taken to have such a link. Reading the input is not counted.");
  }

  private double seconds(int workers) {
    return demand.apply(workers).seconds(overhead);
  }
}

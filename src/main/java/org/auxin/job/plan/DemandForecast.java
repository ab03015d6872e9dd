package org.auxin.job.plan;

import java.io.PrintWriter;
import java.util.Locale;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.auxin.report.TextTable;
import org.auxin.rounds.Demand;
import org.auxin.rounds.SpeedUp;
import org.auxin.table.parse.Wording;

/**
 * The forecast for networks, graphs and searches.
 *
 * @param work what is predicted, such as "an epoch of 60,000 rows"
 * @param asked a worker count to show besides the powers of two and the best
 * @param leftOut the work that is not counted, as the start of a sentence
 */
record DemandForecast(
    String work, IntFunction<Demand> demand, SpeedUp.Overhead overhead, int asked, String leftOut)
    implements Forecast {

  DemandForecast(String work, IntFunction<Demand> demand, SpeedUp.Overhead overhead, int asked) {
    this(work, demand, overhead, asked, "Reading the input");
  }

  @Override
  public void print(PrintWriter out) {
    int best = best();
    TextTable table = new TextTable().row("workers", "time", "speed-up", "computing", "network");
    for (int count : counts(asked)) {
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
        Wording.count(best, "worker"),
        seconds(1) / seconds(best));
    int enough =
        IntStream.rangeClosed(1, best)
            .filter(count -> seconds(count) <= 1.1 * seconds(best))
            .findFirst()
            .orElse(best);
    if (enough <= best / 2) {
      out.println(Wording.count(enough, "worker") + " would take at most a tenth longer.");
    }
    out.printf(
        Locale.ROOT,
        "Measured here: %.2f ms a hop, %.1f ms a megabyte, and %.2f ms a task.%n",
        1e3 * overhead.hop(),
        1e9 * overhead.perByte(),
        1e3 * overhead.task());
    out.println("Every worker is taken to have such a link. " + leftOut + " is not counted.");
  }

  @Override
  public double seconds(int workers) {
    return demand.apply(workers).seconds(overhead);
  }
}

package org.auxin.job.plan;

import java.io.PrintWriter;
import java.util.Locale;
import java.util.SortedMap;
import org.auxin.report.TextTable;
import org.auxin.rounds.Progress;
import org.auxin.rounds.SpeedUp;
import org.auxin.table.parse.Wording;

/**
 * The forecast for hash training, by ParMAC's speed-up model.
 *
 * @param asked a worker count to show besides the powers of two and the best
 * @param measured the seconds of a round on the trial rows, by worker count
 */
record RingForecast(
    SpeedUp model, int rounds, int asked, long trialRows, SortedMap<Integer, Double> measured)
    implements Forecast {

  /** A count is nearly as good as the best if it takes at most this many times as long. */
  private static final double NEARLY = 1.1;

  @Override
  public double seconds(int workers) {
    return model.seconds(workers);
  }

  @Override
  public void print(PrintWriter out) {
    int best = best();
    out.println(
        format(
            "Prediction for %,d rows and %d rounds, by ParMAC's speed-up model:",
            model.rows(), rounds));
    predictions(best).print(out);
    int enough = 1;
    while (model.seconds(enough) > NEARLY * model.seconds(best)) {
      enough++;
    }
    out.println();
    out.println(
        format(
                "Predicted best: %s, %.1f times as fast as one.",
                Wording.count(best, "worker"), model.of(best))
            + (enough < best
                ? " With " + Wording.count(enough, "worker") + " it takes at most 10% longer."
                : ""));
    out.println("Reading the input and the start are not counted, and training may stop early.");
    out.println();
    out.println(
        format(
            "Measured here on %,d rows. The model is fitted to the run on one worker:", trialRows));
    comparison().print(out);
    out.println();
    out.println("The model's times:");
    times().print(out);
  }

  private TextTable predictions(int best) {
    TextTable table =
        new TextTable().row("workers", "a round", "all rounds", "speed-up", "computing");
    for (int count : counts(asked)) {
      double seconds = model.seconds(count);
      table.row(
          String.valueOf(count),
          format("%.3f s", seconds),
          Progress.duration(seconds * rounds),
          format("%.2f", model.of(count)),
          format("%.0f%%", 100 * model.computing(count) / seconds),
          count == best ? "best" : "");
    }
    return table;
  }

  private TextTable comparison() {
    SpeedUp small = new SpeedUp(trialRows, model.ring(), model.work(), model.overhead());
    TextTable table =
        new TextTable()
            .row(
                "workers",
                "predicted round",
                "measured round",
                "predicted speed-up",
                "measured speed-up");
    measured.forEach(
        (count, seconds) ->
            table.row(
                String.valueOf(count),
                format("%.3f s", small.seconds(count)),
                format("%.3f s", seconds),
                format("%.2f", small.of(count)),
                format("%.2f", small.seconds(1) / seconds)));
    return table;
  }

  private TextTable times() {
    SpeedUp.Work work = model.work();
    SpeedUp.Overhead spark = model.overhead();
    TextTable table = new TextTable();
    if (model.ring().laps() > 0) {
      table
          .row("W step, a submodel and row", format("%.1f ns", 1e9 * work.submodel()))
          .row("W step, fetching a row", format("%.1f ns", 1e9 * work.visit()))
          .row(
              "sending a submodel",
              format("%.0f ns", 1e9 * spark.perByte() * (double) model.ring().submodelBytes()));
    }
    return table
        .row("Z step and judging, a row", format("%.0f ns", 1e9 * work.coordinates()))
        .row("a round, whatever its rows", format("%.1f ms", 1e3 * work.fixed()))
        .row("Spark, one more hop", format("%.1f ms", 1e3 * spark.hop()))
        .row("Spark, one more task", format("%.2f ms", 1e3 * spark.task()));
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a run-time dependency.
  private static String format(String pattern, Object... values) {
    return String.format(Locale.ROOT, pattern, values);
  }
}

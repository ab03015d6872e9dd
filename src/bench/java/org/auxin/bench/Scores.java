package org.auxin.bench;

import static org.auxin.bench.Bench.print;

import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/** The table of Auxin beside its baselines. A row gathers repeats, and shows their medians. */
final class Scores {
  /** Small inputs and no repeats, to see that the benchmarks run. Its figures mean nothing. */
  static final boolean SMALL = Boolean.getBoolean("auxin.small");

  static final int REPEATS = Integer.getInteger("auxin.repeats", SMALL ? 1 : 3);

  /** For the Python baselines, which are judged on as many cores as Auxin. */
  static final int THREADS = SMALL ? 1 : 2;

  static final double NONE = Double.NaN;

  private final Map<Row, List<double[]>> rows = new LinkedHashMap<>();

  /** What a row measures, and whether more of it is better. */
  enum Unit {
    SECONDS("%.3f s", false),
    GIGAFLOPS("%.0f GFLOP/s", true),
    PRECISION("%.3f", true);

    private final String format;
    private final boolean rises;

    Unit(String format, boolean rises) {
      this.format = format;
      this.rises = rises;
    }

    private String show(double value) {
      return Double.isNaN(value) ? "-" : String.format(Locale.ROOT, format, value);
    }
  }

  /**
   * One line of the table.
   *
   * @param baseline empty if Auxin is measured alone
   * @param ratio the least ratio to reach, or {@link #NONE}
   * @param figure what Auxin's own figure should reach, or {@link #NONE}
   */
  record Row(String work, String baseline, Unit unit, double ratio, double figure) {
    static Row timed(String work, String baseline, double ratio) {
      return new Row(work, baseline, Unit.SECONDS, ratio, NONE);
    }
  }

  /** One side's turn. */
  interface Trial {
    double measure() throws IOException, InterruptedException;
  }

  /** Lets the sides take turns, so that a slow spell of the machine falls on both. */
  void interleave(Row row, Trial ours, Trial theirs) throws IOException, InterruptedException {
    for (int repeat = 0; repeat < REPEATS; repeat++) {
      add(row, ours.measure(), theirs.measure());
    }
  }

  /** Either figure may be {@link #NONE}. */
  void add(Row row, double ours, double theirs) {
    print("%s: Auxin %s, baseline %s", row.work, row.unit.show(ours), row.unit.show(theirs));
    rows.computeIfAbsent(row, unused -> new ArrayList<>()).add(new double[] {ours, theirs});
  }

  void printTable() {
    print(
        "%nMedians%s. A ratio above 1 is in Auxin's favour.%n",
        SMALL ? " on small inputs, which mean nothing" : "");
    print(
        "| Work | Auxin | Baseline | Its figure | Ratio | Target | Met |%n|---|---|---|---|---|---|---|");
    rows.forEach(
        (row, repeats) -> {
          double ours = median(repeats, pair -> pair[0]);
          double theirs = median(repeats, pair -> pair[1]);
          double ratio = row.unit.rises ? ours / theirs : theirs / ours;
          boolean absolute = !Double.isNaN(row.figure);
          double margin =
              absolute ? (ours - row.figure) * (row.unit.rises ? 1 : -1) : ratio - row.ratio;
          print(
              "| %s | %s | %s | %s | %s | %s | %s |",
              row.work,
              row.unit.show(ours),
              row.baseline,
              Double.isNaN(theirs) && !row.baseline.isEmpty()
                  ? "not measured"
                  : row.unit.show(theirs),
              times(ratio),
              absolute ? row.unit.show(row.figure) : times(row.ratio),
              Double.isNaN(margin) ? "-" : margin >= 0 ? "yes" : "no");
        });
  }

  private static String times(double ratio) {
    return Double.isNaN(ratio) ? "-" : String.format(Locale.ROOT, "%.2f", ratio);
  }

  private static double median(List<double[]> repeats, ToDoubleFunction<double[]> side) {
    return Bench.median(repeats.stream().mapToDouble(side).filter(Double::isFinite));
  }
}

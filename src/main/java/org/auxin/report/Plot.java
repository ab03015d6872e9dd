package org.auxin.report;

import static org.auxin.report.Html.tag;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Lines and dots between two axes, as inline SVG. Points that are not finite are left out. */
final class Plot {
  private static final int WIDTH = 380;
  private static final int HEIGHT = 240;
  private static final int TOP = 22;
  private static final int BOTTOM = HEIGHT - 38;
  private static final int RIGHT = WIDTH - 24;
  private static final double LETTER_WIDTH = 7;
  private static final int MAX_MARKED_POINTS = 30;
  private static final int COLOURS = 8;

  /** Beyond this an axis's own arithmetic would overflow. */
  private static final double LARGEST = 1e100;

  private final Axis across;
  private final Axis up;
  private final List<Series> all = new ArrayList<>();

  private enum Mark {
    LINE,
    DOTS,
    GUIDE
  }

  private record Series(String name, String style, Mark mark, double[] x, double[] y) {}

  /** The two scales, and where the left edge is. */
  private record Frame(Axis.Scale across, Axis.Scale up, double left) {
    double x(double value) {
      return left + across.share(value) * (RIGHT - left);
    }

    double y(double value) {
      return BOTTOM - up.share(value) * (BOTTOM - TOP);
    }
  }

  Plot(Axis across, Axis up) {
    this.across = across;
    this.up = up;
  }

  /** The classes that tell the series of this number from others. */
  static String style(int number) {
    return "c" + number % COLOURS + (number / COLOURS % 2 == 1 ? " dashed" : "");
  }

  Plot line(String name, int number, double[] x, double[] y) {
    return with(name, style(number), Mark.LINE, x, y);
  }

  Plot dots(double[] x, double[] y) {
    return with("", style(0), Mark.DOTS, x, y);
  }

  /** A faint line, to measure the others by. */
  Plot guide(String name, double[] x, double[] y) {
    return with(name, "guide", Mark.GUIDE, x, y);
  }

  /** The plot with its legend, unless it has no points. */
  Optional<Html> figure(String title, String caption) {
    if (all.isEmpty()) {
      return Optional.empty();
    }
    Axis.Scale upward = up.fit(values(Series::y));
    int letters =
        Arrays.stream(upward.ticks())
            .mapToInt(t -> upward.label().apply(t).length())
            .max()
            .orElse(0);
    Frame frame = new Frame(across.fit(values(Series::x)), upward, 12 + LETTER_WIDTH * letters);
    Html svg =
        tag("svg")
            .set("viewBox", "0 0 " + WIDTH + " " + HEIGHT)
            .set("role", "img")
            .set("aria-label", title);
    drawAxes(frame, svg);
    Html legend = tag("ul", "legend");
    for (Series series : all) {
      svg.add(drawn(series, frame));
      if (!series.name.isEmpty()) {
        legend.add(tag("li", series.style).text(series.name));
      }
    }
    return Optional.of(Page.figure(title, caption, svg, legend));
  }

  private Plot with(String name, String style, Mark mark, double[] x, double[] y) {
    int[] shown =
        IntStream.range(0, Math.min(x.length, y.length))
            .filter(i -> Math.abs(x[i]) < LARGEST && Math.abs(y[i]) < LARGEST)
            .toArray();
    if (shown.length > 0) {
      all.add(new Series(name, style, mark, chosen(x, shown), chosen(y, shown)));
    }
    return this;
  }

  private static double[] chosen(double[] values, int[] places) {
    return Arrays.stream(places).mapToDouble(i -> values[i]).toArray();
  }

  private double[] values(Function<Series, double[]> side) {
    return all.stream().map(side).flatMapToDouble(Arrays::stream).toArray();
  }

  private void drawAxes(Frame frame, Html svg) {
    for (double tick : frame.up.ticks()) {
      double y = frame.y(tick);
      svg.add(
          tag("line", "grid").set("x1", frame.left).set("x2", RIGHT).set("y1", y).set("y2", y),
          label(frame.up.label().apply(tick), frame.left - 6, y + 4, "end"));
    }
    for (double tick : frame.across.ticks()) {
      double x = frame.x(tick);
      svg.add(
          tag("line", "grid").set("x1", x).set("x2", x).set("y1", TOP).set("y2", BOTTOM),
          label(frame.across.label().apply(tick), x, BOTTOM + 17, "middle"));
    }
    svg.add(
        label(title(up, frame.up), 2, 11, "start"),
        label(title(across, frame.across), (frame.left + RIGHT) / 2, HEIGHT - 4, "middle"));
  }

  private static String title(Axis axis, Axis.Scale scale) {
    return axis.title() + (scale.logarithmic() ? " (log scale)" : "");
  }

  private static Html label(String text, double x, double y, String anchor) {
    return tag("text").set("x", x).set("y", y).set("text-anchor", anchor).text(text);
  }

  private static Html drawn(Series series, Frame frame) {
    Html group = tag("g", series.style + (series.mark == Mark.DOTS ? " dots" : ""));
    boolean marked =
        series.mark == Mark.DOTS
            || (series.mark == Mark.LINE && series.x.length <= MAX_MARKED_POINTS);
    StringBuilder points = new StringBuilder();
    for (int i = 0; i < series.x.length; i++) {
      double x = frame.x(series.x[i]);
      double y = frame.y(series.y[i]);
      points.append(String.format(Locale.ROOT, "%.1f,%.1f ", x, y));
      if (marked) {
        String values =
            Numbers.significant(series.x[i], 4) + ": " + Numbers.significant(series.y[i], 4);
        group.add(
            tag("circle").set("cx", x).set("cy", y).set("r", 2.5).add(tag("title").text(values)));
      }
    }
    return series.mark == Mark.DOTS
        ? group
        : group.add(tag("polyline").set("points", points.toString().strip()));
  }
}

package org.auxin.report;

import static org.auxin.report.Html.tag;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;

/** A confusion matrix. Of many classes it shows those in the most mistakes, and pools the rest. */
final class Confusion {
  private static final int MAX_CLASSES = 20;
  private static final int WIDEST_IN_A_COLUMN = 10;
  private static final int MAX_IN_LARGE_CELLS = 3;
  private static final int LONGEST_NAME = 16;
  private static final int LONGEST_UPRIGHT_NAME = 4;

  private final List<String> labels;
  private final double[] actual;
  private final double[] predicted;
  private final double[] counts;

  Confusion(RunMetrics assessment, List<String> labels) {
    this.labels = labels;
    actual = assessment.numbers("actual");
    predicted = assessment.numbers("predicted");
    counts = assessment.numbers("count");
  }

  double accuracy() {
    double right =
        IntStream.range(0, counts.length)
            .mapToDouble(i -> actual[i] == predicted[i] ? counts[i] : 0)
            .sum();
    return right / Arrays.stream(counts).sum();
  }

  /** The share of the rows that are of the commonest class. */
  double commonestShare() {
    Map<Double, Double> rows = new HashMap<>();
    IntStream.range(0, counts.length).forEach(i -> rows.merge(actual[i], counts[i], Double::sum));
    return Collections.max(rows.values()) / Arrays.stream(counts).sum();
  }

  Html figure(String title, String rows) {
    List<Integer> shown = shown();
    List<String> names = new ArrayList<>(shown.stream().map(labels::get).toList());
    String caption = "True classes down the side, predictions along the top, for " + rows + ".";
    if (shown.size() < labels.size()) {
      names.add("(the rest)");
      caption +=
          " Of "
              + Numbers.count(labels.size())
              + " classes, the "
              + shown.size()
              + " in the most mistakes are shown.";
    }
    double[][] cells = new double[names.size()][names.size()];
    for (int i = 0; i < counts.length; i++) {
      cells[place(shown, actual[i])][place(shown, predicted[i])] += counts[i];
    }
    boolean turned = names.stream().anyMatch(name -> name.length() > LONGEST_UPRIGHT_NAME);
    Html head = tag("tr").add(tag("th"));
    names.forEach(name -> head.add(tag("th", "top").add(name(name, turned ? "turned" : ""))));
    Html table =
        tag("table", names.size() > MAX_IN_LARGE_CELLS ? "matrix" : "matrix few").add(head);
    for (int row = 0; row < cells.length; row++) {
      Html line = tag("tr").add(tag("th").add(name(names.get(row), "")));
      double total = Arrays.stream(cells[row]).sum();
      for (int column = 0; column < cells.length; column++) {
        // The pooled corner holds right and wrong answers alike.
        String style = row != column ? "miss" : row < shown.size() ? "hit" : "";
        line.add(cell(cells[row][column], total, style));
      }
      table.add(line);
    }
    Html figure = Page.figure(title, caption, tag("div", "scroll").add(table));
    return names.size() > WIDEST_IN_A_COLUMN ? figure.set("class", "wide") : figure;
  }

  private List<Integer> shown() {
    double[] mistakes = new double[labels.size()];
    for (int i = 0; i < counts.length; i++) {
      if (actual[i] != predicted[i]) {
        mistakes[(int) actual[i]] += counts[i];
        mistakes[(int) predicted[i]] += counts[i];
      }
    }
    return IntStream.range(0, labels.size())
        .boxed()
        .sorted(Comparator.comparingDouble(label -> -mistakes[label]))
        .limit(MAX_CLASSES)
        .sorted()
        .toList();
  }

  private static int place(List<Integer> shown, double label) {
    int place = shown.indexOf((int) label);
    return place < 0 ? shown.size() : place;
  }

  private static Html name(String name, String style) {
    boolean tooLong = name.codePointCount(0, name.length()) > LONGEST_NAME;
    return tag("span", style)
        .set("title", name)
        .text(
            tooLong ? name.substring(0, name.offsetByCodePoints(0, LONGEST_NAME - 1)) + "…" : name);
  }

  /** The square root lets rare mistakes show. */
  private static Html cell(double count, double rowTotal, String style) {
    if (count == 0) {
      return tag("td");
    }
    return tag("td", style)
        .set("style", String.format(Locale.ROOT, "--a:%.2f", 0.7 * Math.sqrt(count / rowTotal)))
        .set("title", Numbers.percent(count / rowTotal) + " of the row")
        .text(String.valueOf((long) count));
  }
}

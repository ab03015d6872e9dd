package org.auxin.report;

import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * The closer look at a finished model: recall curves, a confusion matrix, or predicted against true
 * values.
 *
 * @param things rows or nodes
 */
record EvaluationCharts(RunMetrics assessment, List<String> labels, String things) {
  /** The figure, with a note for its title such as a method's name. */
  Optional<Html> figure(String note) {
    if (has("retrieved")) {
      return recall();
    }
    return has("count")
        ? Optional.of(new Confusion(assessment, labels).figure("Confusion matrix" + note, rows()))
        : scatter("Predicted against true" + note);
  }

  /** The accuracy or the error on these rows. */
  Optional<Html> tile() {
    if (has("count")) {
      double accuracy = new Confusion(assessment, labels).accuracy();
      return Optional.of(Page.tile(Numbers.percent(accuracy), "accuracy on " + rows()));
    }
    double[] actual = assessment.numbers("actual");
    double[] predicted = assessment.numbers("predicted");
    return IntStream.range(0, actual.length)
        .mapToDouble(i -> Math.pow(predicted[i] - actual[i], 2))
        .average()
        .stream()
        .mapToObj(mean -> Page.tile(Numbers.significant(Math.sqrt(mean), 4), "RMSE on " + rows()))
        .findFirst();
  }

  Optional<Html> auc() {
    return has("auc") && labels.size() == 2
        ? Optional.of(
            Page.tile(
                Numbers.significant(assessment.numbers("auc")[0], 3),
                "AUC on " + rows() + "; guessing gives 0.5"))
        : Optional.empty();
  }

  /** What a model that looks at no column would reach. */
  Optional<Html> trivial() {
    if (has("count")) {
      return Optional.of(
          Page.tile(
              Numbers.percent(new Confusion(assessment, labels).commonestShare()),
              "accuracy of always saying the commonest class"));
    }
    return Arrays.stream(assessment.numbers("trivialRmse"))
        .mapToObj(rmse -> Page.tile(Numbers.significant(rmse, 4), "RMSE of always saying the mean"))
        .findFirst();
  }

  Optional<Html> thresholds() {
    if (!has("threshold") || labels.size() != 2) {
      return Optional.empty();
    }
    List<String> series = List.of("threshold", "precision", "recall");
    Html table =
        Html.tag("table")
            .add(
                Html.tag("tr")
                    .add(
                        series.stream().map(name -> Html.tag("th", "number").text(name)).toList()));
    for (int i = 0; i < assessment.numbers("threshold").length; i++) {
      Html row =
          Html.tag("tr")
              .add(
                  Html.tag("td", "number")
                      .text(Numbers.significant(assessment.numbers("threshold")[i], 2)));
      for (String name : series.subList(1, series.size())) {
        row.add(Html.tag("td", "number").text(Numbers.percent(assessment.numbers(name)[i])));
      }
      table.add(row);
    }
    return Optional.of(
        Page.figure(
            "Precision and recall by threshold",
            "For "
                + scored()
                + " on "
                + rows()
                + ", if it is predicted from this probability on. --threshold sets that.",
            table));
  }

  Optional<Html> residuals() {
    if (has("count") || !has("actual")) {
      return Optional.empty();
    }
    double[] actual = assessment.numbers("actual");
    double[] predicted = assessment.numbers("predicted");
    DoubleSummaryStatistics range = Arrays.stream(predicted).summaryStatistics();
    return new Plot(
            new Axis("predicted", Axis.Kind.LINEAR),
            new Axis("true less predicted", Axis.Kind.LINEAR))
        .guide("", new double[] {range.getMin(), range.getMax()}, new double[2])
        .dots(
            predicted,
            IntStream.range(0, actual.length).mapToDouble(i -> actual[i] - predicted[i]).toArray())
        .figure(
            "Residuals",
            "For "
                + rows()
                + ". A curve shows a bias, and a fan that errors grow with the prediction.");
  }

  Optional<Html> roc() {
    if (!has("auc")) {
      return Optional.empty();
    }
    double[] ends = {0, 1};
    return new Plot(
            new Axis("false positive rate", Axis.Kind.PERCENT),
            new Axis("true positive rate", Axis.Kind.PERCENT))
        .guide("", ends, ends)
        .line(
            "", 0, assessment.numbers("falsePositiveRate"), assessment.numbers("truePositiveRate"))
        .figure(
            "ROC curve",
            "The area under it is "
                + Numbers.significant(assessment.numbers("auc")[0], 3)
                + ", for "
                + scored()
                + " on "
                + rows()
                + ". Guessing gives the diagonal.");
  }

  Optional<Html> calibration() {
    if (!has("meanProbability")) {
      return Optional.empty();
    }
    double[] expected = assessment.numbers("meanProbability");
    double[] ends = {0, Arrays.stream(expected).max().orElse(1)};
    return new Plot(
            new Axis("predicted probability", Axis.Kind.PERCENT),
            new Axis("observed share", Axis.Kind.PERCENT))
        .guide("", ends, ends)
        .line("", 0, expected, assessment.numbers("observedShare"))
        .figure(
            "Calibration",
            "For "
                + scored()
                + ", in groups of about equal size. Probabilities that can be taken at their word lie on the diagonal.");
  }

  private String scored() {
    return labels.size() == 2 ? "the class " + labels.get(1) : "all classes pooled";
  }

  private boolean has(String series) {
    return assessment.numbers(series).length > 0;
  }

  private String rows() {
    double rows = assessment.number("rows");
    double available = assessment.number("available");
    return (rows < available ? Numbers.count(rows) + " of the " : "the ")
        + String.join(" ", Numbers.count(available), assessment.text("on"), things);
  }

  private Optional<Html> recall() {
    double[] retrieved = assessment.numbers("retrieved");
    Plot plot =
        new Plot(new Axis("rows retrieved", Axis.Kind.WIDE), new Axis("recall", Axis.Kind.PERCENT))
            .line("asymmetric", 0, retrieved, assessment.numbers("asymmetric"));
    return (has("hamming")
            ? plot.line("Hamming", 1, retrieved, assessment.numbers("hamming"))
            : plot)
        .figure(
            "Recall",
            "The share of the "
                + Numbers.count(assessment.numbers("neighbours")[0])
                + " true neighbours that is found, for "
                + Numbers.count(assessment.number("rows"))
                + " queries kept out of training. Each searches about "
                + Numbers.count(assessment.numbers("searched")[0])
                + " rows of its own partition.");
  }

  private Optional<Html> scatter(String title) {
    double[] actual = assessment.numbers("actual");
    double[] predicted = assessment.numbers("predicted");
    double[] ends =
        DoubleStream.concat(
                Arrays.stream(actual).min().stream(), Arrays.stream(actual).max().stream())
            .toArray();
    return new Plot(new Axis("true", Axis.Kind.LINEAR), new Axis("predicted", Axis.Kind.LINEAR))
        .guide("", ends, ends)
        .dots(actual, predicted)
        .figure(title, "For " + rows() + ". A perfect prediction lies on the line.");
  }
}

package org.auxin.job.evaluate;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;
import org.auxin.math.ScoreHistogram;
import org.auxin.table.infer.ClassNames;
import org.auxin.table.parse.Wording;

/**
 * Counts what a classifier made of labelled rows. Tallies of parts of the rows add up, and their
 * size does not grow with the rows.
 */
final class ClassTally implements Serializable {
  private static final int MAX_BINS = 1 << 16;
  private static final int MIN_BINS = 16;
  private static final int ALL_BINS = 1 << 18;

  /**
   * A row costs no more than this probability would, so that one sure miss leaves a finite mean.
   */
  private static final double MIN_PROBABILITY = 1e-15;

  /** Unknown labels beyond this many are counted as one. */
  private static final int MAX_UNKNOWN_LABELS = 1000;

  private static final String OTHER_LABELS = "(other unknown labels)";

  private final long[] actual;
  private final long[] predicted;
  private final long[] hits;
  private final TreeMap<String, Long> unknown = new TreeMap<>();

  /** The histograms' cells: the second class's if there are two, and otherwise every class's. */
  private final double[][] scores;

  private double loss;

  /** The labels that match a class only loosely. */
  final TreeSet<String> respelt = new TreeSet<>();

  long unlabelled;

  ClassTally(int classes) {
    actual = new long[classes];
    predicted = new long[classes];
    hits = new long[classes];
    int bins = Math.max(MIN_BINS, Math.min(MAX_BINS, ALL_BINS / classes));
    scores = new double[classes == 2 ? 1 : classes][];
    Arrays.setAll(scores, i -> ScoreHistogram.withBins(bins).cells());
  }

  /** Counts a row whose label has this number, or -1 if the model does not know the label. */
  void add(int number, String label, double[] probabilities, int prediction) {
    predicted[prediction]++;
    if (number < 0) {
      addUnknown(label, 1);
      return;
    }
    actual[number]++;
    hits[number] += number == prediction ? 1 : 0;
    loss -= Math.log(Math.max(MIN_PROBABILITY, probabilities[number]));
    for (int i = 0, of = actual.length - scores.length; i < scores.length; i++, of++) {
      new ScoreHistogram(scores[i]).add(probabilities, of, of == number);
    }
  }

  ClassTally merge(ClassTally other) {
    for (int i = 0; i < actual.length; i++) {
      actual[i] += other.actual[i];
      predicted[i] += other.predicted[i];
      hits[i] += other.hits[i];
    }
    for (int i = 0; i < scores.length; i++) {
      new ScoreHistogram(scores[i]).merge(new ScoreHistogram(other.scores[i]));
    }
    other.unknown.forEach(this::addUnknown);
    loss += other.loss;
    respelt.addAll(other.respelt);
    unlabelled += other.unlabelled;
    return this;
  }

  long rows() {
    return Arrays.stream(predicted).sum();
  }

  /** The labels that the model does not know, with their rows. */
  Map<String, Long> unknown() {
    return Collections.unmodifiableMap(unknown);
  }

  /**
   * A label that the model does not know counts as a miss, and as a class of its own. It has no
   * probability, so its rows are left out of the measures that need one.
   */
  Measures measures(List<String> names) {
    Map<String, Map<String, Double>> classes = new LinkedHashMap<>();
    double f1 = 0;
    for (int i = 0; i < actual.length; i++) {
      if (actual[i] + predicted[i] > 0) {
        classes.put(names.get(i), ofClass(actual[i], predicted[i], hits[i]));
        f1 += 2.0 * (double) hits[i] / (double) (actual[i] + predicted[i]);
      }
    }
    unknown.forEach((label, rows) -> classes.put(label, ofClass(rows, 0, 0)));
    Map<String, Double> overall = new LinkedHashMap<>();
    overall.put("rows", (double) rows());
    overall.put("accuracy", (double) Arrays.stream(hits).sum() / (double) rows());
    overall.put("macroF1", f1 / classes.size());
    List<ScoreHistogram> ranked =
        Arrays.stream(scores)
            .map(ScoreHistogram::new)
            .filter(ScoreHistogram::hasBothKinds)
            .toList();
    ranked.stream()
        .mapToDouble(ScoreHistogram::auc)
        .average()
        .ifPresent(mean -> overall.put("auc", mean));
    ranked.stream()
        .mapToDouble(ScoreHistogram::averagePrecision)
        .average()
        .ifPresent(mean -> overall.put("averagePrecision", mean));
    long known = Arrays.stream(actual).sum();
    if (known > 0) {
      overall.put("logLoss", loss / (double) known);
    }
    List<String> warnings = new ArrayList<>();
    if (!respelt.isEmpty()) {
      warnings.add(
          "Labels are spelt otherwise than the model's, and taken for its classes: "
              + Wording.quoted(List.copyOf(respelt))
              + ".");
    }
    if (!unknown.isEmpty()) {
      warnings.add(ClassNames.unknownLabels(rows() - known, List.copyOf(unknown.keySet()), names));
    }
    return new Measures(overall, classes, warnings);
  }

  private void addUnknown(String label, long rows) {
    boolean fits = unknown.size() < MAX_UNKNOWN_LABELS || unknown.containsKey(label);
    unknown.merge(fits ? label : OTHER_LABELS, rows, Long::sum);
  }

  private static Map<String, Double> ofClass(long rows, long predicted, long hits) {
    Map<String, Double> own = new LinkedHashMap<>();
    own.put("rows", (double) rows);
    own.put("precision", (double) hits / (double) predicted);
    own.put("recall", (double) hits / (double) rows);
    return own;
  }
}

package org.auxin.network.train;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.auxin.math.RandomStreams;
import org.auxin.math.ScoreHistogram;
import org.auxin.math.Softmax;
import org.auxin.network.TrainedNetwork;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Evaluation;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * Measures a network for its report, on a bounded sample that is the same for any partition count.
 *
 * @param validation whether to sample the validation rows, and not the training rows
 * @param available how many rows there are of that kind
 */
record NetworkEvaluator(TrainedNetwork model, Members members, boolean validation, long available)
    implements Serializable {
  private static final int OBSERVED_ROWS = 2000;

  /** Importance is measured on fewer rows where it would take more predictions than this. */
  private static final int MAX_SHUFFLED_ROWS = 100_000;

  private static final int SCORE_BINS = 2048;
  private static final int ROC_POINTS = 100;
  private static final int CALIBRATION_GROUPS = 10;

  /** One point of a learning curve. */
  Map<String, Double> observe(Runner<Shard> runner) {
    return point(Collectives.sum(runner, (place, shard, state) -> score(shard)));
  }

  /** One partition's part of a point. */
  Bundle score(Shard shard) {
    return sample(shard, OBSERVED_ROWS).stream()
        .map(part -> part.model().score(part.rows()))
        .reduce(new Bundle(), Collectives::add);
  }

  Map<String, Double> point(Bundle scores) {
    return Map.of(classifies() ? "sampleAccuracy" : "sampleRmse", model.quality(scores));
  }

  Evaluation assess(Runner<Shard> runner, FeatureGroups columns) {
    Bundle sums =
        Collectives.sum(
            runner,
            (place, shard, state) ->
                Collectives.add(predict(place.partition(), shard), shuffle(shard, columns)));
    Map<String, double[]> series = new LinkedHashMap<>();
    if (classifies()) {
      addCurves(new ScoreHistogram(sums.doubles("scores")), series);
    }
    if (sums.has("losses")) {
      series.put("importance", ColumnImportance.rises(sums.doubles("losses")));
    }
    Evaluation pairs =
        classifies()
            ? Evaluation.confusion(validation, available, sums)
            : Evaluation.scatter(validation, available, sums);
    return pairs.with(series, columns.names());
  }

  private static void addCurves(ScoreHistogram scores, Map<String, double[]> series) {
    if (scores.hasBothKinds()) {
      ScoreHistogram.Curve roc = scores.roc(ROC_POINTS);
      ScoreHistogram.Curve calibration = scores.calibration(CALIBRATION_GROUPS);
      series.put("auc", new double[] {scores.auc()});
      series.put("falsePositiveRate", roc.x());
      series.put("truePositiveRate", roc.y());
      series.put("meanProbability", calibration.x());
      series.put("observedShare", calibration.y());
    }
  }

  private boolean classifies() {
    return model.network().outputs() > 1;
  }

  /** Of two classes the second is scored. Of more, each is scored against the rest, in one pool. */
  private Bundle predict(int partition, Shard shard) {
    DoubleStream.Builder actual = DoubleStream.builder();
    DoubleStream.Builder predicted = DoubleStream.builder();
    ScoreHistogram scores = ScoreHistogram.withBins(SCORE_BINS);
    int rows = classifies() ? Evaluation.CLASSIFIED_ROWS : Evaluation.PLOTTED_ROWS;
    for (Members.HeldOut part : sample(shard, rows)) {

      Arrays.stream(part.rows().labels()).forEach(actual);
      part.model()
          .predict(
              part.rows(),
              (batch, outputs) -> {
                for (int row = 0; row < outputs.rows; row++) {
                  if (classifies()) {
                    predicted.add(Softmax.argmax(outputs, row));
                    count(Softmax.of(outputs, row), (int) batch.targets()[row], scores);
                  } else {
                    predicted.add(model.scaling().label(outputs.get(row, 0)));
                  }
                }
              });
    }
    return Evaluation.pairs(partition, actual.build().toArray(), predicted.build().toArray())
        .put("scores", scores.cells());
  }

  private static void count(double[] probabilities, int label, ScoreHistogram scores) {
    for (int of = probabilities.length == 2 ? 1 : 0; of < probabilities.length; of++) {
      scores.add(probabilities, of, of == label);
    }
  }

  private Bundle shuffle(Shard shard, FeatureGroups columns) {
    Bundle sums = new Bundle();
    if (!columns.names().isEmpty()) {
      int rows = Math.min(OBSERVED_ROWS, MAX_SHUFFLED_ROWS / columns.names().size());
      for (Members.HeldOut part : sample(shard, rows)) {
        double[] losses =
            ColumnImportance.losses(part.model(), part.rows(), columns, members.seed());
        Collectives.add(sums, new Bundle().put("losses", losses));
      }
    }
    return sums;
  }

  private List<Members.HeldOut> sample(Shard shard, double rows) {
    long key = RandomStreams.of(members.seed(), "inspection").nextLong();
    List<Members.HeldOut> parts =
        validation
            ? members.validation(model, shard)
            : List.of(new Members.HeldOut(model, shard.training()));
    List<Members.HeldOut> samples = new ArrayList<>();
    for (Members.HeldOut part : parts) {
      long[] ids = part.rows().ids();
      int[] places =
          IntStream.range(0, ids.length)
              .filter(row -> RandomStreams.uniform(key, ids[row]) < rows / (double) available)
              .toArray();
      samples.add(new Members.HeldOut(part.model(), part.rows().select(places)));
    }
    return samples;
  }
}

package org.auxin.network.train;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.auxin.layer.Loss;
import org.auxin.layer.QuantileLoss;
import org.auxin.math.LongIndex;
import org.auxin.math.RandomStreams;
import org.auxin.math.ScoreHistogram;
import org.auxin.math.Softmax;
import org.auxin.network.Batches;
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
  private static final double[] THRESHOLDS = {
    0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98
  };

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
                Collectives.add(
                    Collectives.add(predict(place.partition(), shard), trivial(shard)),
                    shuffle(shard, columns)));
    Map<String, double[]> series = new LinkedHashMap<>();
    if (classifies()) {
      addCurves(new ScoreHistogram(sums.doubles("scores")), series);
    }
    if (!classifies()) {
      series.put(
          "trivialRmse", new double[] {Math.sqrt(sums.number("trivial") / sums.number("judged"))});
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
      ScoreHistogram.Curve decisions = scores.precisionAndRecall(THRESHOLDS);
      series.put("threshold", THRESHOLDS.clone());
      series.put("precision", decisions.x());
      series.put("recall", decisions.y());
    }
  }

  private boolean classifies() {
    return model.network().classifies();
  }

  /**
   * Looks at the first label. Of two classes the second is scored. Of more, each is scored against
   * the rest, in one pool. An autoencoder is looked at in one feature of each row.
   */
  private Bundle predict(int partition, Shard shard) {
    DoubleStream.Builder actual = DoubleStream.builder();
    DoubleStream.Builder predicted = DoubleStream.builder();
    ScoreHistogram scores = ScoreHistogram.withBins(SCORE_BINS);
    Loss loss = model.network().loss();
    boolean reconstructs = model.scaling().targets().isInputs();
    for (Members.HeldOut part :
        sample(shard, classifies() ? Evaluation.CLASSIFIED_ROWS : Evaluation.PLOTTED_ROWS)) {
      for (int row = 0; !reconstructs && row < part.rows().count(); row++) {
        actual.add(part.rows().label(row));
      }
      part.model()
          .predict(
              part.rows(),
              (batch, outputs) -> {
                for (int row = 0; row < outputs.rows; row++) {
                  double[] own = outputs.slice(row, 1).toDoubles();
                  if (classifies()) {
                    double[] first = Arrays.copyOf(own, loss.classes(own.length)[0]);
                    predicted.add(Softmax.argmax(first));
                    count(
                        Softmax.of(first),
                        (int) batch.targets()[row * batch.targets().length / outputs.rows],
                        scores);
                  } else if (reconstructs) {
                    int feature = LongIndex.partitionOf(batch.pass().ids()[row], own.length);
                    actual.add(batch.inputs().get(row, feature));
                    predicted.add(own[feature]);
                  } else {
                    predicted.add(
                        model
                            .predictions(own)[
                            loss instanceof QuantileLoss levels ? levels.median() : 0]);
                  }
                }
              });
    }
    return Evaluation.pairs(partition, actual.build().toArray(), predicted.build().toArray())
        .put("scores", scores.cells());
  }

  /**
   * The squared misses of a model that always predicts the mean, in the units of the network's own
   * RMSE.
   */
  private Bundle trivial(Shard shard) {
    double[] sums = new double[2];
    double mean = model.network().loss().isLogarithmic() ? 1 : 0;
    for (Members.HeldOut part : sample(shard, classifies() ? 0 : Evaluation.CLASSIFIED_ROWS)) {
      new Batches(part.rows(), model.scaling())
          .sweepTargets(
              (targets, weight) -> {
                sums[0] +=
                    weight
                        * Arrays.stream(targets)
                            .map(target -> Math.pow((target - mean) * model.unit(), 2))
                            .average()
                            .orElse(0);
                sums[1] += weight;
              });
    }
    return new Bundle().putNumber("trivial", sums[0]).putNumber("judged", sums[1]);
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

      int[] places =
          IntStream.range(0, part.rows().count())
              .filter(
                  row ->
                      RandomStreams.uniform(key, part.rows().id(row)) < rows / (double) available)
              .toArray();
      samples.add(new Members.HeldOut(part.model(), part.rows().select(places)));
    }
    return samples;
  }
}

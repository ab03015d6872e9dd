package org.auxin.graph;

import java.io.Serializable;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.auxin.graph.data.Community;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.math.ScoreHistogram;
import org.auxin.math.Softmax;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Evaluation;
import org.auxin.rounds.Runner;

/**
 * The finished network on a sample of its validation nodes, or else of its training nodes.
 *
 * @param deviation with the mean, what turns a regression's output into a label; 0 for classes
 */
record GraphAssessment(Gcn network, boolean validation, double mean, double deviation)
    implements Serializable {
  private static final int BINS = 4096;
  private static final int CURVE_POINTS = 100;
  private static final int CALIBRATION_GROUPS = 10;

  Evaluation of(Runner<Community> runner, long available, long seed) {
    int wanted = deviation > 0 ? Evaluation.PLOTTED_ROWS : Evaluation.CLASSIFIED_ROWS;
    double share = (double) wanted / (double) available;
    long key = RandomStreams.of(seed, "inspection").nextLong();
    Bundle sums =
        HaloExchange.run(
            runner,
            network.depth(),
            (hop, exchange, unused) -> {
              Matrix outputs = network.forward(hop + 1, exchange);
              return hop + 1 < network.depth()
                  ? new Bundle()
                  : sample(outputs, exchange.community(), key, share);
            });
    if (deviation > 0) {
      return Evaluation.scatter(validation, available, sums);
    }
    Evaluation confusion = Evaluation.confusion(validation, available, sums);
    ScoreHistogram ranks =
        new ScoreHistogram(sums.has("ranks") ? sums.doubles("ranks") : new double[0]);
    if (!ranks.hasBothKinds()) {
      return confusion;
    }
    Map<String, double[]> curves = new LinkedHashMap<>();
    curves.put("auc", new double[] {ranks.auc()});
    curves.put("falsePositiveRate", ranks.roc(CURVE_POINTS).x());
    curves.put("truePositiveRate", ranks.roc(CURVE_POINTS).y());
    curves.put("meanProbability", ranks.calibration(CALIBRATION_GROUPS).x());
    curves.put("observedShare", ranks.calibration(CALIBRATION_GROUPS).y());
    return confusion.with(curves, List.of());
  }

  private Bundle sample(Matrix outputs, Community community, long key, double share) {
    int[] labels = community.labels();
    int[] rows =
        IntStream.range(0, community.size())
            .filter(row -> labels[row] >= 0 && (community.distances()[row] > 0) == validation)
            .filter(row -> RandomStreams.uniform(key, community.nodes()[row]) < share)
            .toArray();
    if (rows.length == 0) {
      return new Bundle();
    }
    double[] actual = new double[rows.length];
    double[] predicted = new double[rows.length];
    ScoreHistogram ranks = ScoreHistogram.withBins(outputs.columns == 2 ? BINS : 0);
    for (int i = 0; i < rows.length; i++) {
      int row = rows[i];
      actual[i] =
          deviation > 0 ? mean + deviation * community.targets().values()[row] : labels[row];
      predicted[i] =
          deviation > 0 ? mean + deviation * outputs.get(row, 0) : Softmax.argmax(outputs, row);
      if (outputs.columns == 2) {
        ranks.add(Softmax.of(outputs, row), 1, labels[row] == 1);
      }
    }
    return Evaluation.pairs(community.nodes()[0], actual, predicted).put("ranks", ranks.cells());
  }
}

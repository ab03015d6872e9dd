package org.auxin.network.train;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.layer.QuantileLoss;
import org.auxin.math.QuantileSummary;
import org.auxin.network.TrainedNetwork;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * Moves each quantile of a trained network until the held-out rows lie below it as often as its
 * level says, as split conformal prediction does (Romano et al., 2019). A network fits its training
 * rows more closely than others, so its own intervals are too narrow. The moves go into the output
 * layer's bias.
 */
final class QuantileCalibration {
  /** A level is moved only if at least this many held-out rows should lie on either side of it. */
  private static final int MIN_ROWS_BEYOND = 5;

  private QuantileCalibration() {}

  /** The calibrated model, or the same one if it has no quantiles or no rows were held out. */
  static TrainedNetwork of(TrainedNetwork model, Members members, Runner<Shard> runner) {
    if (!(model.network().loss() instanceof QuantileLoss loss)) {
      return model;
    }
    List<Double> levels = loss.levels();
    Bundle all =
        Collectives.reduce(
            runner,
            (place, shard, state) -> misses(members.validation(model, shard), levels.size()),
            QuantileCalibration::merged);
    float[] weights = model.weights().clone();
    for (int output = 0; output < levels.size(); output++) {
      QuantileSummary misses = QuantileSummary.of(all.doubles("misses" + output));
      double level = levels.get(output);
      if (misses.count() * Math.min(level, 1 - level) >= MIN_ROWS_BEYOND) {
        int bias = model.network().blocks().parameters() - levels.size() + output;
        for (int at = bias; at < weights.length; at += model.network().parameters()) {
          weights[at] += (float) misses.quantile(level);
        }
      }
    }
    return new TrainedNetwork(model.network(), model.scaling(), weights);
  }

  /** For each output, how far the targets lie above it. */
  private static Bundle misses(List<Members.HeldOut> parts, int outputs) {
    List<QuantileSummary> misses = Stream.generate(QuantileSummary::new).limit(outputs).toList();
    for (Members.HeldOut part : parts) {
      part.model()
          .predict(
              part.rows(),
              (batch, predicted) -> {
                for (int row = 0; row < predicted.rows; row++) {
                  for (int output = 0; output < outputs; output++) {
                    misses.get(output).add(batch.targets()[row] - predicted.get(row, output));
                  }
                }
              });
    }
    Bundle packed = new Bundle();
    IntStream.range(0, outputs)
        .forEach(output -> packed.put("misses" + output, misses.get(output).toArray()));
    return packed;
  }

  private static Bundle merged(Bundle first, Bundle second) {
    Bundle both = new Bundle();
    for (String name : first.tensors().keySet()) {
      both.put(
          name,
          QuantileSummary.of(first.doubles(name))
              .merge(QuantileSummary.of(second.doubles(name)))
              .toArray());
    }
    return both;
  }
}

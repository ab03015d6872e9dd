package org.auxin.network.train;

import java.io.Serializable;
import java.util.Map;
import java.util.stream.DoubleStream;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.math.Softmax;
import org.auxin.network.Batches;
import org.auxin.network.Inference;
import org.auxin.network.TrainedNetwork;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Evaluation;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * Measures a network for its report, on a bounded sample that is the same for any partition count.
 *
 * @param validation whether to sample the validation rows, and not the training rows
 * @param available how many rows there are of that kind
 */
record NetworkEvaluator(TrainedNetwork model, long seed, boolean validation, long available)
    implements Serializable {
  private static final int OBSERVED_ROWS = 2000;

  /** One point of a learning curve. */
  Map<String, Double> observe(Runner<Shard> runner) {
    Bundle scores =
        Collectives.sum(runner, (place, shard, state) -> model.score(sample(shard, OBSERVED_ROWS)));
    return Map.of(classifies() ? "sampleAccuracy" : "sampleRmse", model.quality(scores));
  }

  Evaluation assess(Runner<Shard> runner) {
    int rows = classifies() ? Evaluation.CLASSIFIED_ROWS : Evaluation.PLOTTED_ROWS;
    Bundle pairs =
        Collectives.sum(
            runner, (place, shard, state) -> pairs(place.partition(), sample(shard, rows)));
    return classifies()
        ? Evaluation.confusion(validation, available, pairs)
        : Evaluation.scatter(validation, available, pairs);
  }

  private boolean classifies() {
    return model.network().outputs() > 1;
  }

  private Bundle pairs(int partition, RowBlock block) {
    Inference inference = model.network().rule().inference(model.network().blocks());
    DoubleStream.Builder predicted = DoubleStream.builder();
    new Batches(block, model.scaling())
        .sweep(
            batch -> {
              Matrix outputs = inference.outputs(model.weights(), batch.inputs());
              for (int row = 0; row < outputs.rows; row++) {
                predicted.add(
                    classifies()
                        ? Softmax.argmax(outputs, row)
                        : model.scaling().label(outputs.get(row, 0)));
              }
            });
    return Evaluation.pairs(partition, block.labels(), predicted.build().toArray());
  }

  private RowBlock sample(Shard shard, double rows) {
    RowBlock block = validation ? shard.validation() : shard.training();
    long key = RandomStreams.of(seed, "inspection").nextLong();
    RowBlock.Builder sample = new RowBlock.Builder(block.rows().width());
    for (int row = 0; row < block.count(); row++) {
      if (RandomStreams.uniform(key, block.ids()[row]) < rows / (double) available) {
        sample.add(block.ids()[row], block.rows().row(row), block.labels()[row]);
      }
    }
    return sample.build();
  }
}

package org.auxin.network;

import java.io.Serializable;
import java.util.Arrays;
import org.auxin.layer.BatchNormCalibration;
import org.auxin.layer.RowBuffer;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.math.Softmax;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/** A network with its weights and the scaling of its training data. */
public record TrainedNetwork(Network network, Scaling scaling, float[] weights)
    implements Serializable {

  /** Scores a block, in sums that add up over partitions. */
  public Bundle score(RowBlock block) {
    Inference inference = network.rule().inference(network.blocks());
    RowBuffer errors = new RowBuffer(network.outputs());
    double[] sums = new double[2];
    new Batches(block, scaling)
        .sweep(
            batch -> {
              Matrix outputs = inference.outputs(weights, batch.inputs());
              Matrix unused = errors.rows(outputs.rows);
              for (int row = 0; row < outputs.rows; row++) {
                double target = batch.targets()[row];
                sums[0] += network.loss().of(outputs, row, target, unused);
                sums[1] += Softmax.argmax(outputs, row) == (int) target ? 1 : 0;
              }
            });
    return new Bundle()
        .putNumber("loss", sums[0])
        .putNumber("correct", sums[1])
        .putCount("rows", block.count());
  }

  /** The accuracy or, for a regression, the root mean squared error, from summed scores. */
  public double quality(Bundle scores) {
    return network.outputs() > 1
        ? scores.number("correct") / scores.count("rows")
        : Math.sqrt(2 * scores.number("loss") / scores.count("rows")) * scaling.targetDeviation();
  }

  /** A copy whose batch-norm statistics are measured on training rows of all partitions. */
  public TrainedNetwork calibrated(Runner<Shard> runner, long seed) {
    BatchNormCalibration calibration = new BatchNormCalibration(network.blocks());
    if (!calibration.isNeeded()) {
      return this;
    }
    float[] measured = weights.clone();
    calibration.store(
        Collectives.sum(runner, (place, shard, state) -> moments(place, shard.training(), seed)),
        measured);
    return new TrainedNetwork(network, scaling, measured);
  }

  private Bundle moments(PartitionInfo place, RowBlock block, long seed) {
    int enough = Math.max(512, 8192 / place.partitions());
    int[] order =
        RandomStreams.permutation(
            block.count(), RandomStreams.of(seed, "calibration", place.partition()));
    BatchNormCalibration calibration = new BatchNormCalibration(network.blocks());
    Bundle moments = new Bundle();
    new Batches(block, scaling)
        .sweep(
            Arrays.copyOf(order, Math.min(order.length, enough)),
            batch -> Collectives.add(moments, calibration.measure(weights, batch.inputs())));
    return moments;
  }
}

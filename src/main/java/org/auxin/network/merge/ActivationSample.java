package org.auxin.network.merge;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.auxin.layer.BatchNormCalibration;
import org.auxin.layer.Pass;
import org.auxin.layer.Sequential;
import org.auxin.math.RandomStreams;
import org.auxin.network.Batch;
import org.auxin.network.Batches;
import org.auxin.network.Network;
import org.auxin.network.Scaling;
import org.auxin.network.TrainedNetwork;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.RowBlock;

/** Some of one shard's rows, on which activations are measured. They never leave the shard. */
public final class ActivationSample {
  /** Batch norm uses each batch's own statistics, so those of a foreign network do not matter. */
  static final Pass WATCH = new Pass(Pass.Mode.CALIBRATE, 0, new long[0]);

  private final RowBlock block;
  private final Scaling scaling;
  private final int[] places;

  public ActivationSample(RowBlock block, Scaling scaling, int most, SplittableRandom random) {
    this(block, scaling, most, RandomStreams.permutation(block.count(), random));
  }

  private ActivationSample(RowBlock block, Scaling scaling, int most, int[] order) {
    this.block = block;
    this.scaling = scaling;
    places = Arrays.copyOf(order, Math.min(most, order.length));
  }

  ActivationSample first(int most) {
    return new ActivationSample(block, scaling, most, places);
  }

  /** Correlations and deviations over a handful of rows are mostly chance. */
  boolean isTelling() {
    return count() >= 16;
  }

  int count() {
    return places.length;
  }

  void sweep(Consumer<Batch> visitor) {
    new Batches(block, scaling).sweep(places, visitor);
  }

  /** Measures the batch-norm statistics anew, in place. */
  public void calibrate(Sequential blocks, float[] weights) {
    BatchNormCalibration calibration = new BatchNormCalibration(blocks);
    if (calibration.isNeeded() && count() > 0) {
      Bundle moments = new Bundle();
      sweep(batch -> Collectives.add(moments, calibration.measure(weights, batch.inputs())));
      calibration.store(moments, weights);
    }
  }

  /** As {@link TrainedNetwork#score}. */
  public Bundle score(Network network, float[] weights) {
    return new TrainedNetwork(network, scaling, weights).score(block.select(places));
  }
}

package org.auxin.network.strategy.pipeline;

import java.util.Arrays;
import java.util.List;
import org.auxin.layer.RowBuffer;
import org.auxin.math.Matrix;
import org.auxin.math.Row;
import org.auxin.math.Rows;
import org.auxin.network.BatchSampler;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.RowBlock;

/**
 * Streams rows from their partitions to the first stage, a batch at a time. Bytes travel as bytes.
 */
final class BatchFeeder {
  private final TrainingPlan plan;
  private final RowBlock rows;
  private final BatchSampler sampler;
  private final RowBuffer features;
  private final RowBuffer inputs;

  BatchFeeder(TrainingPlan plan, PartitionInfo place, RowBlock rows) {
    this.plan = plan;
    this.rows = rows;
    sampler = plan.config().sampler().open(plan, place, new Bundle());
    features = new RowBuffer(plan.scaling().features());
    inputs = new RowBuffer(plan.network().inputs());
  }

  /** This partition's share of a step's batch. */
  Bundle share(long step) {
    int[] places =
        sampler.rows(
            step,
            unused -> {
              throw new IllegalStateException("no stage of a pipeline can tell a row's loss");
            });
    RowBlock drawn = rows.select(places);
    return values(drawn.rows())
        .putCount(Microbatch.STEP, step)
        .put("ids", drawn.ids())
        .put("labels", drawn.labels())
        .put("weights", drawn.weights());
  }

  /** Joins all partitions' shares into a scaled batch, which lasts until the next is made. */
  Microbatch join(List<Bundle> shares) {
    int count = shares.stream().mapToInt(share -> share.longs("ids").length).sum();
    Matrix raw = features.rows(count);
    long[] ids = new long[count];
    double[] labels =
        shares.stream().flatMapToDouble(share -> Arrays.stream(share.doubles("labels"))).toArray();
    float[] weights = new float[count];
    int filled = 0;
    for (Bundle share : shares) {
      long[] shareIds = share.longs("ids");

      double[] shareWeights = share.doubles("weights");
      Row all =
          share.has("bytes")
              ? new Row.Bytes(share.bytes("bytes"))
              : new Row.Floats(share.floats("floats"));
      all.copyTo(raw.data, raw.start(filled));
      for (int i = 0; i < shareIds.length; i++, filled++) {
        ids[filled] = shareIds[i];
        weights[filled] = shareWeights.length == 0 ? 1 : (float) shareWeights[i];
      }
    }
    Matrix batch = inputs.rows(count);
    plan.scaling().apply(raw, batch);
    Microbatch joined =
        new Microbatch(
            shares.get(0).count(Microbatch.STEP),
            batch,
            plan.scaling().targets().targets(labels, batch),
            ids,
            shares.stream().allMatch(share -> share.doubles("weights").length == 0)
                ? new float[0]
                : weights);
    plan.config()
        .augmentation()
        .apply(plan.network().blocks().input(), batch, joined.batch(plan).pass());
    return joined;
  }

  private Bundle values(Rows drawn) {
    int width = plan.scaling().features();
    byte[] bytes = new byte[drawn.count() * width];
    for (int i = 0; i < drawn.count(); i++) {
      if (!(drawn.row(i) instanceof Row.Bytes small)) {
        Matrix floats = new Matrix(drawn.count(), width);
        drawn.copy(0, floats);
        return new Bundle().put("floats", floats.data);
      }
      System.arraycopy(small.values(), 0, bytes, i * width, width);
    }
    return new Bundle().put("bytes", bytes);
  }
}

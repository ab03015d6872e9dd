package org.auxin.network.strategy.pipeline;

import java.util.List;
import org.auxin.layer.RowBuffer;
import org.auxin.math.Matrix;
import org.auxin.math.Row;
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
    long[] ids = new long[places.length];
    double[] labels = new double[places.length];
    for (int i = 0; i < places.length; i++) {
      ids[i] = rows.ids()[places[i]];
      labels[i] = rows.labels()[places[i]];
    }
    return values(places).putCount(Microbatch.STEP, step).put("ids", ids).put("labels", labels);
  }

  /** Joins all partitions' shares into a scaled batch, which lasts until the next is made. */
  Microbatch join(List<Bundle> shares) {
    int count = shares.stream().mapToInt(share -> share.longs("ids").length).sum();
    Matrix raw = features.rows(count);
    long[] ids = new long[count];
    double[] targets = new double[count];
    int filled = 0;
    for (Bundle share : shares) {
      long[] shareIds = share.longs("ids");
      double[] labels = share.doubles("labels");
      Row all =
          share.has("bytes")
              ? new Row.Bytes(share.bytes("bytes"))
              : new Row.Floats(share.floats("floats"));
      all.copyTo(raw.data, raw.start(filled));
      for (int i = 0; i < shareIds.length; i++, filled++) {
        ids[filled] = shareIds[i];
        targets[filled] = plan.scaling().target(labels[i]);
      }
    }
    Matrix batch = inputs.rows(count);
    plan.scaling().apply(raw, batch);
    return new Microbatch(shares.get(0).count(Microbatch.STEP), batch, targets, ids);
  }

  private Bundle values(int[] places) {
    int width = plan.scaling().features();
    byte[] bytes = new byte[places.length * width];
    for (int i = 0; i < places.length; i++) {
      if (!(rows.rows().row(places[i]) instanceof Row.Bytes small)) {
        Matrix floats = new Matrix(places.length, width);
        rows.rows().gather(places, 0, floats);
        return new Bundle().put("floats", floats.data);
      }
      System.arraycopy(small.values(), 0, bytes, i * width, width);
    }
    return new Bundle().put("bytes", bytes);
  }
}

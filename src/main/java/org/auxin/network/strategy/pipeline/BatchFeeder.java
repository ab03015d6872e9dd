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
  private final float[] row;
  private final RowBuffer inputs;

  BatchFeeder(TrainingPlan plan, PartitionInfo place, RowBlock rows) {
    this.plan = plan;
    this.rows = rows;
    sampler = plan.config().sampler().open(plan, place, new Bundle());
    row = new float[plan.network().inputs()];
    inputs = new RowBuffer(row.length);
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
    Matrix batch = inputs.rows(count);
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
      all.copyTo(batch.data, batch.start(filled));
      for (int i = 0; i < shareIds.length; i++, filled++) {
        System.arraycopy(batch.data, batch.start(filled), row, 0, row.length);
        plan.scaling().apply(row);
        System.arraycopy(row, 0, batch.data, batch.start(filled), row.length);
        ids[filled] = shareIds[i];
        targets[filled] = plan.scaling().target(labels[i]);
      }
    }
    return new Microbatch(shares.get(0).count(Microbatch.STEP), batch, targets, ids);
  }

  private Bundle values(int[] places) {
    byte[] bytes = new byte[places.length * row.length];
    for (int i = 0; i < places.length; i++) {
      if (!(rows.rows().row(places[i]) instanceof Row.Bytes small)) {
        Matrix floats = new Matrix(places.length, row.length);
        rows.rows().gather(places, 0, floats);
        return new Bundle().put("floats", floats.data);
      }
      System.arraycopy(small.values(), 0, bytes, i * row.length, row.length);
    }
    return new Bundle().put("bytes", bytes);
  }
}

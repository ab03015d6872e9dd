package org.auxin.network.pipeline;

import java.util.List;
import org.auxin.math.Matrix;
import org.auxin.math.Row;
import org.auxin.network.Job;
import org.auxin.network.layer.Buffer;
import org.auxin.network.sampler.Draw;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Place;
import org.auxin.rounds.RowBlock;

/**
 * Streams rows from their partitions to the first stage, a batch at a time. Bytes travel as bytes.
 */
final class Feed {
  private final Job job;
  private final RowBlock rows;
  private final Draw draw;
  private final float[] row;
  private final Buffer inputs;

  Feed(Job job, Place place, RowBlock rows) {
    this.job = job;
    this.rows = rows;
    draw = job.recipe().sampler().open(job, place, new Bundle());
    row = new float[job.network().inputs()];
    inputs = new Buffer(row.length);
  }

  /** This partition's share of a step's batch. */
  Bundle share(long step) {
    int[] places =
        draw.rows(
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
    return values(places).putCount(Parcel.STEP, step).put("ids", ids).put("labels", labels);
  }

  /** Joins all partitions' shares into a scaled batch, which lasts until the next is made. */
  Parcel join(List<Bundle> shares) {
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
        job.scaling().apply(row);
        System.arraycopy(row, 0, batch.data, batch.start(filled), row.length);
        ids[filled] = shareIds[i];
        targets[filled] = job.scaling().target(labels[i]);
      }
    }
    return new Parcel(shares.get(0).count(Parcel.STEP), batch, targets, ids);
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

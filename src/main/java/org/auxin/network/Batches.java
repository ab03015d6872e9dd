package org.auxin.network;

import java.util.Arrays;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.auxin.layer.Pass;
import org.auxin.layer.RowBuffer;
import org.auxin.math.Matrix;
import org.auxin.rounds.RowBlock;

/** Makes batches from a partition's rows. A batch's inputs last until the next one is made. */
public final class Batches {
  /** The rows in a batch when all are visited in order. */
  private static final int SWEEP_ROWS = 128;

  private final RowBlock block;
  private final Scaling scaling;
  private final RowBuffer inputs;
  private final float[] row;

  public Batches(RowBlock block, Scaling scaling) {
    this.block = block;
    this.scaling = scaling;
    this.row = new float[scaling.means().length];
    this.inputs = new RowBuffer(row.length);
  }

  /** The rows at these places in the block. */
  public Batch of(int[] places, long key) {
    Matrix rows = inputs.rows(places.length);
    double[] targets = new double[places.length];
    long[] ids = new long[places.length];
    for (int i = 0; i < places.length; i++) {
      block.rows().copyRow(places[i], row, 0);
      scaling.apply(row);
      System.arraycopy(row, 0, rows.data, rows.start(i), row.length);
      targets[i] = scaling.target(block.labels()[places[i]]);
      ids[i] = block.ids()[places[i]];
    }
    return new Batch(rows, targets, new Pass(Pass.Mode.TRAIN, key, ids), new float[places.length]);
  }

  /** Visits every row in order. */
  public void sweep(Consumer<Batch> visitor) {
    sweep(IntStream.range(0, block.count()).toArray(), visitor);
  }

  /** Visits the given rows, in batches of nearly equal size. */
  public void sweep(int[] places, Consumer<Batch> visitor) {
    long count = places.length;
    long batches = (count + SWEEP_ROWS - 1) / SWEEP_ROWS;
    for (int i = 0; i < batches; i++) {
      int from = (int) (count * i / batches);
      visitor.accept(of(Arrays.copyOfRange(places, from, (int) (count * (i + 1) / batches)), 0));
    }
  }
}

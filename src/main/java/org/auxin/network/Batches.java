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
  private final float[] scaled;

  public Batches(RowBlock block, Scaling scaling) {
    this.block = block;
    this.scaling = scaling;
    this.row = new float[scaling.features()];
    this.scaled = new float[scaling.inputs()];
    this.inputs = new RowBuffer(scaled.length);
  }

  /** The rows at these places in the block. */
  public Batch of(int[] places, long key) {
    Matrix rows = inputs.rows(places.length);
    double[] targets = new double[places.length];
    long[] ids = new long[places.length];
    for (int i = 0; i < places.length; i++) {
      block.rows().copyRow(places[i], row, 0);
      scaling.apply(row, scaled);
      System.arraycopy(scaled, 0, rows.data, rows.start(i), scaled.length);
      targets[i] = scaling.target(block.labels()[places[i]]);
      ids[i] = block.ids()[places[i]];
    }
    float[] weights = new float[block.weights().length == 0 ? 0 : places.length];
    for (int i = 0; i < weights.length; i++) {
      weights[i] = (float) block.weights()[places[i]];
    }
    Pass pass = new Pass(Pass.Mode.TRAIN, key, ids);
    return new Batch(rows, targets, pass, new float[places.length], 0, weights);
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

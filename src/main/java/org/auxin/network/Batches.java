package org.auxin.network;

import java.util.Arrays;
import java.util.function.Consumer;
import java.util.function.ObjDoubleConsumer;
import java.util.stream.IntStream;
import org.auxin.layer.Pass;
import org.auxin.layer.RowBuffer;
import org.auxin.math.Matrix;
import org.auxin.math.SparseMatrix;
import org.auxin.rounds.RowBlock;

/** Makes batches from a partition's rows. A batch's inputs last until the next one is made. */
public final class Batches {
  /** The rows in a batch when all are visited in order. */
  private static final int SWEEP_ROWS = 128;

  private final RowBlock block;
  private final Scaling scaling;
  private final RowBuffer inputs;
  private final SparseMatrix nonZeros = new SparseMatrix();
  private final float[] row;
  private final float[] scaled;

  public Batches(RowBlock block, Scaling scaling) {
    this.block = block;
    this.scaling = scaling;
    boolean dense = scaling.sparse() == null;
    this.row = new float[dense ? scaling.features() : 0];
    this.scaled = new float[dense ? scaling.inputs() : 0];
    this.inputs = new RowBuffer(scaling.inputs());
  }

  /** The rows at these places in the block. Sparse ones are expanded: see {@link #nonZeros}. */
  public Batch of(int[] places, long key) {
    Matrix rows = inputs.rows(places.length);
    if (scaling.sparse() == null) {
      for (int i = 0; i < places.length; i++) {
        scale(places[i]);
        System.arraycopy(scaled, 0, rows.data, rows.start(i), scaled.length);
      }
    } else {
      SparseMatrix some = nonZeros(places);
      rows.fill(0);
      for (int i = 0; i < places.length; i++) {
        for (int at = some.start(i); at < some.start(i + 1); at++) {
          rows.set(i, some.column(at), some.value(at));
        }
      }
    }
    return of(places, rows, key);
  }

  /** The inputs of the rows at these places, until the next call. */
  public SparseMatrix nonZeros(int[] places) {
    nonZeros.clear();
    Vocabulary sparse = scaling.sparse();
    for (int place : places) {
      if (sparse != null) {
        sparse.addTo(block.rows(), place, nonZeros);
      } else {
        scale(place);
        nonZeros.addDense(scaled, 0, scaled.length);
      }
      nonZeros.endRow();
    }
    return nonZeros;
  }

  /** The rows at these places, with inputs that the caller has worked out. */
  public Batch of(int[] places, Matrix rows, long key) {
    double[] targets = scaling.targets().targets(block.labelsOf(places), rows);
    long[] ids = new long[places.length];
    for (int i = 0; i < places.length; i++) {
      ids[i] = block.id(places[i]);
    }
    float[] weights = new float[block.isWeighted() ? places.length : 0];
    for (int i = 0; i < weights.length; i++) {
      weights[i] = (float) block.weight(places[i]);
    }
    Pass pass = new Pass(Pass.Mode.TRAIN, key, ids);
    return new Batch(rows, targets, pass, new float[places.length], 0, weights);
  }

  /** Visits every row in order. */
  public void sweep(Consumer<Batch> visitor) {
    cut(block.count(), some -> visitor.accept(of(some, 0)));
  }

  /** Visits the given rows, in batches of nearly equal size. */
  public void sweep(int[] places, Consumer<Batch> visitor) {
    cut(places, some -> visitor.accept(of(some, 0)));
  }

  /** Visits the targets of every row, with its weight. */
  public void sweepTargets(ObjDoubleConsumer<double[]> visitor) {
    for (int place = 0; place < block.count(); place++) {
      int[] one = {place};
      visitor.accept(
          scaling.targets().isInputs()
              ? of(one, 0).targets()
              : scaling.targets().targets(block.labelsOf(one), inputs.rows(0)),
          block.weight(place));
    }
  }

  private void scale(int place) {
    block.rows().copyRow(place, row, 0);
    scaling.apply(row, scaled);
  }

  private static void cut(int[] places, Consumer<int[]> visitor) {
    cut(
        places.length,
        some -> visitor.accept(Arrays.copyOfRange(places, some[0], some[0] + some.length)));
  }

  /** Visits the numbers below a count, in runs of nearly equal size. */
  static void cut(long count, Consumer<int[]> visitor) {
    long batches = (count + SWEEP_ROWS - 1) / SWEEP_ROWS;
    for (int i = 0; i < batches; i++) {
      visitor.accept(
          IntStream.range((int) (count * i / batches), (int) (count * (i + 1) / batches))
              .toArray());
    }
  }
}

package org.auxin.layer;

import org.auxin.math.Matrix;

/**
 * Forward passes that only predict. Where the activations of a batch would fill the memory, as
 * those of large images do, it takes a few rows at a time. It serves one thread.
 */
public final class Predictions {
  private static final long MAX_FLOATS = 32L << 20;

  private final Tape tape;
  private final int rowsAtOnce;
  private final RowBuffer pieces;
  private final RowBuffer outputs;

  public Predictions(Sequential chain) {
    tape = chain.trace(0);
    rowsAtOnce = rowsAtOnce(tape);
    pieces = new RowBuffer(chain.input().size());
    outputs = new RowBuffer(chain.output().size());
  }

  /** The most rows whose activations take about 128 MB. */
  public static int rowsAtOnce(Tape tape) {
    long floats = tape.leaves().stream().mapToLong(leaf -> leaf.layer().output().size()).sum();
    return (int) Math.max(1, MAX_FLOATS / Math.max(1, floats));
  }

  /** The outputs, which last until the next call. */
  public Matrix of(float[] weights, Matrix inputs) {
    if (inputs.rows <= rowsAtOnce) {
      return tape.forward(weights, inputs, Pass.PREDICT);
    }
    Matrix all = outputs.rows(inputs.rows);
    long count = (inputs.rows - 1L) / rowsAtOnce + 1;
    for (int i = 0; i < count; i++) {
      int from = (int) (inputs.rows * (long) i / count);
      Matrix piece = pieces.rows((int) (inputs.rows * (i + 1L) / count) - from);
      piece.copyFrom(inputs.slice(from, piece.rows));
      all.slice(from, piece.rows).copyFrom(tape.forward(weights, piece, Pass.PREDICT));
    }
    return all;
  }
}

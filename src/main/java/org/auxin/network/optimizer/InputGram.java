package org.auxin.network.optimizer;

import java.util.ArrayList;
import java.util.List;
import org.auxin.error.UserException;
import org.auxin.layer.Convolution;
import org.auxin.layer.Im2Col;
import org.auxin.layer.Linear;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Trace;
import org.auxin.math.Blas;
import org.auxin.math.Cholesky;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;

/**
 * {@code A'A}, where A holds a linear layer's inputs from all partitions, with a column of ones for
 * the bias. For a convolution A has a row for each position of each image.
 *
 * <p>While A has fewer rows than columns it is kept as it is, which is less to send and gives the
 * smaller system to solve. Each partition's rows then have a name of their own, so adding up the
 * partitions' bundles stacks them.
 */
final class InputGram {
  /** A system of this order takes a gigabyte and several seconds, at every step. */
  private static final int LARGEST_ORDER = 8192;

  private static final String SQUARE = "square";

  private final int order;
  private final RowBuffer stacked;
  private final RowBuffer projected;
  private final RowBuffer small;
  private Matrix held = new Matrix(0, 0);
  private boolean isSquare;

  /** For a layer of so many inputs, the bias included, and outputs. */
  InputGram(int order, int outputs) {
    this.order = order;
    stacked = new RowBuffer(order);
    projected = new RowBuffer(outputs);
    small = new RowBuffer(1);
  }

  /** One partition's part, for a step of about {@code batch} rows in all. */
  static Bundle part(Trace trace, int batch) {
    Linear layer = (Linear) trace.layer();
    int order = layer.fanIn() + 1;
    long rows = (long) batch * layer.output().positions();
    if (Math.min(rows, order) > LARGEST_ORDER) {
      throw UserException.of(
          "A layer of %,d inputs at a batch of %,d is too large to precondition. Use a --batch or"
              + " layers below %,d, or leave out --precondition.",
          layer.fanIn(), batch, LARGEST_ORDER);
    }
    Matrix inputs = trace.input();
    long[] ids = trace.pass().ids();
    if (rows < order && ids.length > 0) {
      Matrix flat = layer instanceof Convolution conv ? new Im2Col(conv).of(inputs) : inputs;
      return new Bundle().put("rows" + ids[0], new RowBuffer(order).withOnes(flat));
    }
    Matrix square = new Matrix(order, order);
    RowBuffer scratch = new RowBuffer(order);
    if (layer instanceof Convolution conv) {
      Im2Col patches = new Im2Col(conv);
      for (int from = 0; from < inputs.rows; from += patches.imagesAtOnce()) {
        int count = Math.min(patches.imagesAtOnce(), inputs.rows - from);
        Blas.addGram(scratch.withOnes(patches.of(inputs.slice(from, count))), square);
      }
    } else {
      Blas.addGram(scratch.withOnes(inputs), square);
    }
    return new Bundle().put(SQUARE, square);
  }

  /** Takes the sum of the partitions' parts. */
  void load(Bundle sum) {
    List<Matrix> parts = new ArrayList<>();
    sum.tensors().keySet().stream()
        .filter(name -> !name.equals(SQUARE))
        .forEach(name -> parts.add(sum.matrix(name)));
    isSquare = sum.has(SQUARE);
    if (isSquare) {
      held = stacked.rows(order);
      held.copyFrom(sum.matrix(SQUARE));
      parts.forEach(part -> Blas.addGram(part, held));
      // Only the upper triangles were summed.
      for (int i = 1; i < order; i++) {
        for (int j = 0; j < i; j++) {
          held.set(i, j, held.get(j, i));
        }
      }
      return;
    }
    held = stacked.rows(parts.stream().mapToInt(part -> part.rows).sum());
    int filled = 0;
    for (Matrix part : parts) {
      held.slice(filled, part.rows).copyFrom(part);
      filled += part.rows;
    }
  }

  /** The sum of the diagonal: the squared lengths of all inputs. */
  double trace() {
    if (!isSquare) {
      return Blas.dot(held.size(), held.data, 0, held.data, 0);
    }
    double sum = 0;
    for (int i = 0; i < order; i++) {
      sum += held.get(i, i);
    }
    return sum;
  }

  /** {@code out = (A'A + ridge I) in}. */
  void times(Matrix in, double ridge, Matrix out) {
    out.copyFrom(in);
    if (isSquare) {
      Blas.times(1, held, in, (float) ridge, out);
    } else {
      Matrix outputs = projected.rows(held.rows);
      Blas.times(1, held, in, 0, outputs);
      Blas.transposedTimes(1, held, outputs, (float) ridge, out);
    }
  }

  /**
   * Replaces G by {@code (A'A + ridge I)^-1 G}. With few rows that is {@code (G - A' (AA' + ridge
   * I)^-1 A G) / ridge}.
   */
  void solve(Matrix right, double ridge) {
    if (isSquare) {
      right.copyFrom(solved(held, ridge, right));
      return;
    }
    int rows = held.rows;
    Matrix kernel = new Matrix(small.rows(rows * rows).data, 0, rows, rows);
    Blas.timesTransposed(1, held, held, 0, kernel);
    Matrix outputs = projected.rows(rows);
    Blas.times(1, held, right, 0, outputs);
    float inverse = (float) (1 / ridge);
    Blas.transposedTimes(-inverse, held, solved(kernel, ridge, outputs), inverse, right);
  }

  private static Matrix solved(Matrix system, double ridge, Matrix right) {
    double[] solution =
        new Cholesky(system.toDoubles(), system.rows, ridge).solve(right.toDoubles());
    return Matrix.of(solution, right.rows, right.columns);
  }
}

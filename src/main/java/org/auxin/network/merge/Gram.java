package org.auxin.network.merge;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.auxin.layer.Matrices;
import org.auxin.math.Blas;
import org.auxin.math.Cholesky;
import org.auxin.math.Matrix;

/**
 * The Gram matrix {@code G = X'X} of a linear layer's inputs, with a last column of ones for the
 * bias. Its <i>tail</i>, the last rows and columns, is held as a lower triangle, row by row. Of the
 * <i>head</i> before them only the diagonal is held, and comes first. A layer of usual width is all
 * tail. For a very wide one the tail is the bias alone, or with it a sparse table's dense inputs.
 */
final class Gram {
  /** Beyond this many inputs the matrix would dwarf the layer. */
  static final int WIDEST = 2048;

  final float[] packed;
  final int order;
  final int head;

  /**
   * A view of the packed values, whose number {@code order + tail (tail - 1) / 2} tells the tail.
   */
  Gram(int order, float[] packed) {
    this.order = order;
    this.packed = packed;
    head = order - (int) Math.round((1 + Math.sqrt(1 + 8.0 * (packed.length - order))) / 2);
  }

  Gram(PermutationGroups.Affine layer, float[] packed) {
    this(layer.layer().fanIn() + 1, packed);
  }

  /** Zeros for so many inputs, of which the last {@code dense} are no words or ids. */
  static Gram zeros(int inputs, int dense) {
    int tail = 1 + (inputs <= WIDEST ? inputs : dense <= WIDEST ? dense : 0);
    return new Gram(inputs + 1, new float[inputs + 1 + tail * (tail - 1) / 2]);
  }

  int tail() {
    return order - head;
  }

  /** An entry, or 0 if it is not held. */
  float get(int i, int j) {
    return i == j || Math.min(i, j) >= head ? packed[place(i, j)] : 0;
  }

  /** Adds to an entry that is held, and so to its mirror image. */
  void add(int i, int j, double value) {
    packed[place(i, j)] += (float) value;
  }

  /** The matrix of the same layer after its inputs have been reordered. */
  Gram permuted(int group, int[][] units) {
    int[] from = Arrays.copyOf(PermutationGroups.sources(order - 1, group, units), order);
    from[order - 1] = order - 1;
    Gram moved = new Gram(order, new float[packed.length]);
    for (int i = 0; i < order; i++) {
      for (int j = Math.min(i, head); j <= i; j++) {
        moved.add(i, j, get(from[i], from[j]));
      }
    }
    return moved;
  }

  /** {@code out += scale G right}. */
  void multiply(float scale, Matrix right, Matrix out) {
    for (int i = 0; i < head; i++) {
      Matrices.addRow(scale * packed[i], right, i, out, i);
    }
    Blas.times(scale, square(), right.slice(head, tail()), 1, out.slice(head, tail()));
  }

  /**
   * For each row, a share of the mean diagonal. Words are far rarer than dense inputs, so beside
   * those they have a mean of their own.
   */
  double[] ridges(double share) {
    double[] ridges = new double[order];
    int cut = tail() == 1 ? 0 : head;
    Arrays.fill(ridges, 0, cut, share * meanDiagonal(0, cut));
    Arrays.fill(ridges, cut, order, share * meanDiagonal(cut, order));
    return ridges;
  }

  /** {@code (G + diag(ridges))^-1 right}. */
  Matrix solve(double[] ridges, Matrix right) {
    Matrix solution = right.copy();
    for (int i = 0; i < head * right.columns; i++) {
      solution.data[i] =
          (float) (solution.data[i] / (packed[i / right.columns] + ridges[i / right.columns]));
    }
    Matrix last = solution.slice(head, tail());
    last.copyFrom(new Cholesky(square().toDoubles(), tail(), ridges[order - 1]).solve(last));
    return solution;
  }

  /** The tail, with both its triangles. */
  Matrix square() {
    Matrix square = new Matrix(tail(), tail());
    for (int i = 0; i < square.rows; i++) {
      for (int j = 0; j < square.rows; j++) {
        square.set(i, j, packed[place(head + i, head + j)]);
      }
    }
    return square;
  }

  private double meanDiagonal(int from, int to) {
    return IntStream.range(from, to).mapToDouble(i -> get(i, i)).average().orElse(0);
  }

  private int place(int i, int j) {
    int row = Math.max(i, j) - head;
    return row < 0 ? i : head + row * (row + 1) / 2 + Math.min(i, j) - head;
  }
}

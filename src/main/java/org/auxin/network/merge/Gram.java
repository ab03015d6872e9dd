package org.auxin.network.merge;

import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.auxin.layer.Convolution;
import org.auxin.layer.Im2Col;
import org.auxin.layer.Matrices;
import org.auxin.layer.Sequential;
import org.auxin.layer.Tape;
import org.auxin.math.Blas;
import org.auxin.math.Cholesky;
import org.auxin.math.Matrix;

/**
 * The Gram matrix {@code G = X'X} of a linear layer's inputs, with a last column of ones for the
 * bias. It is held as its lower triangle, row by row, or for a very wide layer as its diagonal.
 */
final class Gram {
  /** Beyond this many inputs the matrix would dwarf the layer. */
  static final int WIDEST = 2048;

  /** Every position of an image is a row of X, so a few images of each batch are plenty. */
  private static final int IMAGES_A_BATCH = 16;

  private final PermutationGroups.Affine affine;
  private final int inputs;
  private final Matrix products;

  /** Of the inputs, or of their squares where only the diagonal is kept. */
  private final double[] sums;

  private long count;

  private Gram(PermutationGroups.Affine affine) {
    this.affine = affine;
    inputs = affine.layer().fanIn();
    products = new Matrix(isDiagonal(affine) ? 0 : inputs, inputs);
    sums = new double[inputs];
  }

  /** Each linear layer's matrix, as a mean over the sample times {@code rows}. */
  static List<float[]> measure(
      Sequential blocks,
      PermutationGroups units,
      float[] weights,
      ActivationSample sample,
      double rows) {
    List<Gram> grams = units.affines().stream().map(Gram::new).toList();
    Tape tape = blocks.trace(0);
    sample.sweep(
        batch -> {
          tape.forward(weights, batch.inputs(), ActivationSample.WATCH);
          grams.forEach(gram -> visitRows(gram.affine, gram.affine.on(tape).input(), gram::add));
        });
    return grams.stream().map(gram -> gram.packed(rows / Math.max(1, gram.count))).toList();
  }

  /** The matrix of the same layer after its inputs have been reordered. */
  static float[] permute(PermutationGroups.Affine affine, float[] gram, int[][] order) {
    int inputs = affine.layer().fanIn();
    int[] from =
        Arrays.copyOf(PermutationGroups.sources(inputs, affine.inputGroup(), order), inputs + 1);
    from[inputs] = inputs;
    float[] moved = new float[gram.length];
    for (int i = 0; i <= inputs; i++) {
      if (isDiagonal(affine)) {
        moved[i] = gram[from[i]];
      } else {
        for (int j = 0; j <= i; j++) {
          moved[place(i, j)] = gram[place(from[i], from[j])];
        }
      }
    }
    return moved;
  }

  /** {@code out += scale G right}. */
  static void multiply(
      PermutationGroups.Affine affine, float scale, float[] gram, Matrix right, Matrix out) {
    if (isDiagonal(affine)) {
      for (int i = 0; i < right.rows; i++) {
        Matrices.addRow(scale * gram[i], right, i, out, i);
      }
    } else {
      Blas.times(scale, square(gram, right.rows), right, 1, out);
    }
  }

  static double meanDiagonal(PermutationGroups.Affine affine, float[] gram) {
    return IntStream.rangeClosed(0, affine.layer().fanIn())
        .mapToDouble(i -> gram[isDiagonal(affine) ? i : place(i, i)])
        .average()
        .orElseThrow();
  }

  /** {@code (G + ridge I)^-1 right}. */
  static Matrix solve(PermutationGroups.Affine affine, float[] gram, double ridge, Matrix right) {
    double[] solution = right.toDoubles();
    if (isDiagonal(affine)) {
      for (int i = 0; i < solution.length; i++) {
        solution[i] /= gram[i / right.columns] + ridge;
      }
    } else {
      solution =
          new Cholesky(square(gram, right.rows).toDoubles(), right.rows, ridge).solve(solution);
    }
    return Matrix.of(solution, right.rows, right.columns);
  }

  /** Shows a visitor the rows of X that a batch of a layer's inputs makes. */
  static void visitRows(PermutationGroups.Affine affine, Matrix input, Consumer<Matrix> visitor) {
    if (affine.layer() instanceof Convolution convolution) {
      Im2Col patches = new Im2Col(convolution.input(), convolution.kernel());
      for (int image = 0; image < Math.min(input.rows, IMAGES_A_BATCH); image++) {
        visitor.accept(patches.of(input.slice(image, 1)));
      }
    } else {
      visitor.accept(input);
    }
  }

  private void add(Matrix rows) {
    boolean diagonal = isDiagonal(affine);
    if (!diagonal) {
      Blas.transposedTimes(1, rows, rows, 1, products);
    }
    for (int row = 0; row < rows.rows; row++) {
      for (int i = 0, at = rows.start(row); i < inputs; i++) {
        float value = rows.data[at + i];
        sums[i] += diagonal ? value * value : value;
      }
    }
    count += rows.rows;
  }

  private float[] packed(double scale) {
    float[] gram = new float[isDiagonal(affine) ? inputs + 1 : place(inputs + 1, 0)];
    int lastRow = gram.length - inputs - 1;
    for (int i = 0; i < inputs; i++) {
      gram[lastRow + i] = (float) (scale * sums[i]);
      for (int j = 0; j <= i && lastRow > 0; j++) {
        gram[place(i, j)] = (float) (scale * products.get(i, j));
      }
    }
    gram[gram.length - 1] = (float) (scale * count);
    return gram;
  }

  private static Matrix square(float[] gram, int order) {
    Matrix square = new Matrix(order, order);
    for (int i = 0; i < order; i++) {
      for (int j = 0; j < order; j++) {
        square.set(i, j, gram[place(i, j)]);
      }
    }
    return square;
  }

  private static boolean isDiagonal(PermutationGroups.Affine affine) {
    return affine.layer().fanIn() > WIDEST;
  }

  private static int place(int i, int j) {
    return i >= j ? i * (i + 1) / 2 + j : j * (j + 1) / 2 + i;
  }
}

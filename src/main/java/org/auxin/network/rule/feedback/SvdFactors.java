package org.auxin.network.rule.feedback;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.layer.Matrices;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Sequential;
import org.auxin.math.Blas;
import org.auxin.math.Decompositions;
import org.auxin.math.Matrix;

/**
 * A weight matrix kept as {@code W = U' diag(s) V}. Row j of U and of V, with s_j, is component j.
 *
 * @param matrix the place of W among the blocks' parameters, which stays empty in a model
 */
record SvdFactors(
    ParameterSpec matrix, ParameterSpec left, ParameterSpec values, ParameterSpec right) {
  /** The rank falls by a tenth in each tenth of the run, until it is down to this many tenths. */
  private static final int LAST_TENTH = 7;

  /** One for each weight matrix, side by side after the blocks' parameters. */
  static List<SvdFactors> of(Sequential blocks) {
    List<SvdFactors> all = new ArrayList<>();
    int at = blocks.parameters();
    for (ParameterSpec matrix : blocks.parameterSpecs("layers.", 0)) {
      if (matrix.kind() == ParameterSpec.Kind.WEIGHT) {
        int rank = Math.min(matrix.rows(), matrix.columns());
        ParameterSpec left =
            new ParameterSpec(
                matrix.name() + ".u", ParameterSpec.Kind.WEIGHT, at, rank, matrix.rows());
        ParameterSpec values =
            new ParameterSpec(matrix.name() + ".s", ParameterSpec.Kind.BIAS, left.end(), rank, 1);
        ParameterSpec right =
            new ParameterSpec(
                matrix.name() + ".v",
                ParameterSpec.Kind.WEIGHT,
                values.end(),
                rank,
                matrix.columns());
        all.add(new SvdFactors(matrix, left, values, right));
        at = right.end();
      }
    }
    return all;
  }

  List<ParameterSpec> parameterSpecs() {
    return List.of(left, values, right);
  }

  /** Replaces W by its singular value decomposition. */
  void decompose(float[] weights) {
    Decompositions.Svd svd =
        Decompositions.svd(matrix.in(weights).toDoubles(), matrix.rows(), matrix.columns());
    int rank = values.rows();
    for (int i = 0; i < svd.left().length; i++) {
      left.in(weights).set(i % rank, i / rank, (float) svd.left()[i]);
    }
    values.in(weights).copyFrom(Matrix.of(svd.values(), rank, 1));
    right.in(weights).copyFrom(Matrix.of(svd.right(), rank, matrix.columns()));
    matrix.in(weights).fill(0);
  }

  /** The components with a value, largest in magnitude first. */
  int[] components(float[] weights) {
    return IntStream.range(0, values.rows())
        .filter(j -> weights[values.offset() + j] != 0)
        .boxed()
        .sorted(Comparator.comparingDouble(j -> -Math.abs(weights[values.offset() + j])))
        .mapToInt(j -> j)
        .toArray();
  }

  /**
   * The components still in use at a point of the run. After the falling rank, they are the fewest
   * of those left that hold a share {@code energy} of their squared values.
   */
  int[] active(float[] weights, double progress, double energy) {
    int[] order = components(weights);
    int tenths = 10 - (int) (10 * progress);
    int rank = Math.min(order.length, (values.rows() * Math.max(LAST_TENTH, tenths) + 9) / 10);
    if (tenths < LAST_TENTH) {
      double[] squares =
          Arrays.stream(order, 0, rank)
              .mapToDouble(j -> Math.pow(weights[values.offset() + j], 2))
              .toArray();
      double spare = (1 - energy) * Arrays.stream(squares).sum();
      for (; rank > 1 && squares[rank - 1] <= spare; rank--) {
        spare -= squares[rank - 1];
      }
    }
    return Arrays.copyOf(order, rank);
  }

  /** Copies some components' rows of a factor into the leading rows of {@code out}. */
  static Matrix gather(ParameterSpec factor, float[] weights, int[] components, Matrix out) {
    for (int i = 0; i < components.length; i++) {
      System.arraycopy(
          weights,
          factor.offset() + components[i] * factor.columns(),
          out.data,
          out.start(i),
          factor.columns());
    }
    return out.top(components.length);
  }

  /** Writes the W of some components into its place in {@code composed}, using two buffers. */
  void compose(
      float[] weights, int[] components, Matrix leftBuffer, Matrix rightBuffer, float[] composed) {
    Matrix scaled = rightBuffer.top(components.length);
    scaled.fill(0);
    for (int i = 0; i < components.length; i++) {
      int j = components[i];
      Matrices.addRow(weights[values.offset() + j], right.in(weights), j, scaled, i);
    }
    Blas.transposedTimes(
        1, gather(left, weights, components, leftBuffer), scaled, 0, matrix.in(composed));
  }

  static Matrix scratch(ParameterSpec factor) {
    return new Matrix(factor.rows(), factor.columns());
  }
}

package org.auxin.graph;

import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.auxin.config.Option;
import org.auxin.graph.data.Community;
import org.auxin.math.Blas;
import org.auxin.math.Cholesky;
import org.auxin.math.Decompositions;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.math.RidgeFloor;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Runner;

/** Solves {@code (M'M + ridge I) X = B} for inputs M that are spread over the communities. */
final class DistributedRidge {
  private static final int SKETCH_RANK = 64;

  /** Below this density, a Gram matrix costs more than all the rounds that it would save. */
  private static final double SPARSE = 0.05;

  private DistributedRidge() {}

  /**
   * The solver for the first layer's inputs, on the nodes that reach a training node.
   *
   * @param widest the most inputs that get a Gram matrix, and not a sketch
   * @param sketchesSparse whether very sparse inputs get the sketch too
   */
  static UnaryOperator<Matrix> firstLayer(
      Runner<Community> runner,
      Gcn network,
      GraphSolver.Statistics statistics,
      double ridge,
      int widest,
      boolean sketchesSparse) {
    int reach = network.depth() - 1;
    if (network.layer(1).rows <= widest && !(sketchesSparse && statistics.density() < SPARSE)) {
      return exact(runner, network, reach, ridge);
    }
    GraphSolver.Statistics known =
        statistics.squares().length > 0
            ? statistics
            : GraphStatistics.of(runner, reach, false, false).statistics(false, network.inputs());
    return sketched(runner, network, reach, ridge, known.squares());
  }

  /** A solver's option for the {@code widest} of {@link #firstLayer}. */
  static Option<Integer> widthOption(String key) {
    return Option.integer(
        key,
        2048,
        0,
        16_384,
        "inputs wider than this use a low-rank sketch in place of a Gram matrix");
  }

  static Cholesky factor(double[] gram, int order, double ridge) {
    double trace = IntStream.range(0, order).mapToDouble(i -> gram[i * order + i]).sum();
    return new Cholesky(gram, order, RidgeFloor.DOUBLE_SUMS.raise(ridge, trace));
  }

  /** The exact solver for the rows of {@code M_1} within a distance of the training nodes. */
  static UnaryOperator<Matrix> exact(
      Runner<Community> runner, Gcn network, int distance, double ridge) {
    boolean sage = network.sage();
    int width = network.layer(1).rows;
    float[] triangle =
        Collectives.sum(
                runner,
                (place, data, state) ->
                    new Bundle()
                        .put("gram", new FirstLayer(data, sage).gram(data.within(distance))))
            .floats("gram");
    double[] gram = new double[width * width];
    for (int row = 0, at = 0; row < width; row++) {
      for (int column = row; column < width; column++, at++) {
        gram[row * width + column] = triangle[at];
      }
    }
    return factor(gram, width, ridge)::solve;
  }

  /**
   * An approximate solver for wide inputs, which needs no Gram matrix. The system is scaled to a
   * unit diagonal, and two passes over the data find its leading eigenvectors (a Nyström sketch).
   * Those directions are solved exactly. All others get the least eigenvalue found, which is about
   * the greatest of theirs, so a step along them is short but safe.
   */
  static UnaryOperator<Matrix> sketched(
      Runner<Community> runner, Gcn network, int distance, double ridge, double[] squares) {
    int width = squares.length;
    int rank = Math.min(SKETCH_RANK, width);
    float[] scales = new float[width];
    for (int i = 0; i < width; i++) {
      scales[i] = (float) (1 / Math.sqrt(squares[i] + ridge));
    }
    boolean sage = network.sage();
    UnaryOperator<Matrix> system =
        x -> {
          Matrix scaled = scaledRows(x, scales);
          Bundle sums =
              Collectives.sum(
                  runner,
                  (place, data, state) -> {
                    FirstLayer inputs = new FirstLayer(data, sage);
                    Matrix image = inputs.times(data.within(distance), scaled);
                    return new Bundle().put("product", inputs.transposedTimes(image));
                  });
          return scaledRows(DenseOps.add(sums.matrix("product"), ridge, scaled), scales);
        };
    double[] noise = RandomStreams.gaussians(width * rank, RandomStreams.of(0, "ridge sketch"));
    Matrix basis = Matrix.of(svd(system.apply(Matrix.of(noise, width, rank))).left(), width, rank);
    Matrix image = system.apply(basis);
    Decompositions.Eigen core = Decompositions.ofSymmetric(DenseOps.cross(basis, image), rank);
    float[] roots = new float[rank];
    for (int i = 0; i < rank; i++) {
      roots[i] = (float) (1 / Math.sqrt(Math.max(core.values()[i], 1e-6 * core.values()[0])));
    }
    Matrix whitening = scaledRows(Matrix.of(core.vectors(), rank, rank), roots);
    Decompositions.Svd sketch =
        svd(DenseOps.addTimesTransposed(1, image, whitening, new Matrix(width, rank)));
    Matrix axes = Matrix.of(sketch.left(), width, rank);
    double floor = Math.max(Math.pow(sketch.values()[rank - 1], 2), rank < width ? 1 : 1e-6);
    float[] corrections = new float[rank];
    for (int i = 0; i < rank; i++) {
      corrections[i] = (float) (1 / Math.max(floor, Math.pow(sketch.values()[i], 2)) - 1 / floor);
    }
    return right -> {
      Matrix scaled = scaledRows(right, scales);
      Matrix along = scaledRows(DenseOps.transposedTimes(axes, scaled), corrections);
      return scaledRows(DenseOps.add(DenseOps.times(axes, along), 1 / floor, scaled), scales);
    };
  }

  private static Decompositions.Svd svd(Matrix matrix) {
    return Decompositions.svd(matrix.toDoubles(), matrix.rows, matrix.columns);
  }

  private static Matrix scaledRows(Matrix matrix, float[] scales) {
    Matrix scaled = new Matrix(matrix.rows, matrix.columns);
    for (int row = 0; row < scaled.rows; row++) {
      Blas.addRow(scales[row], matrix, row, scaled, row);
    }
    return scaled;
  }
}

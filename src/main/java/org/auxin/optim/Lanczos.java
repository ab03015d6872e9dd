package org.auxin.optim;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.math.Decompositions;
import org.auxin.math.DoubleVectors;
import org.auxin.math.SmallMatrices;

/**
 * EigCG's window on the Lanczos process that conjugate gradients carry out (Yektamaram, algorithm
 * 21). The columns Q are the normalised residuals, and {@code T = Q'(H + shift I)Q} comes from the
 * iteration's own coefficients. A full window is compressed to its lowest Ritz vectors and those of
 * the iteration before.
 */
final class Lanczos {
  private final int wanted;
  private final int capacity;
  private final double shift;
  private final double[][] projection;
  private List<CurvaturePair> columns = new ArrayList<>();
  private double lastInverseSize;

  /** For so many eigenvectors, in a window of more than twice as many columns. */
  Lanczos(int wanted, int capacity, double shift) {
    this.wanted = wanted;
    this.capacity = capacity;
    this.shift = shift;
    projection = new double[capacity][capacity];
  }

  /**
   * Takes in an iteration.
   *
   * @param inverseSize one over its step length a_j, which stays finite at zero curvature
   * @param keep its b_j: this residual's squared length over the last one's, and 0 at first
   */
  void append(CurvaturePair residual, double inverseSize, double keep) {
    CurvaturePair column = residual.scaled(1 / DoubleVectors.length(residual.vector()));
    boolean full = columns.size() == capacity;
    if (full) {
      compress();
    }
    int next = columns.size();
    for (int i = 0; i < next; i++) {
      double neighbour = i == next - 1 ? -Math.sqrt(keep) * lastInverseSize : 0;
      projection[i][next] = full ? column.bend(columns.get(i), shift) : neighbour;
      projection[next][i] = projection[i][next];
    }
    projection[next][next] = inverseSize + keep * lastInverseSize;
    columns.add(column);
    lastInverseSize = inverseSize;
  }

  List<CurvaturePair> columns() {
    return columns;
  }

  /** T, for the first so many columns. */
  double[] projection(int order) {
    double[] flat = new double[order * order];
    Arrays.setAll(flat, i -> projection[i / order][i % order]);
    return flat;
  }

  /** The Ritz vector of least curvature. */
  CurvaturePair lowest() {
    return CurvaturePair.combine(columns, lowest(columns.size(), 1).get(0), 0);
  }

  private void compress() {
    List<double[]> kept = new ArrayList<>(lowest(capacity, wanted));
    kept.addAll(lowest(capacity - 1, wanted));
    List<double[]> basis = SmallMatrices.orthonormal(kept, SmallMatrices.identity(capacity), 1e-20);
    int rank = basis.size();
    Decompositions.Eigen eigen =
        Decompositions.ofSymmetric(SmallMatrices.projected(projection(capacity), basis), rank);
    List<CurvaturePair> turned = new ArrayList<>();
    for (int i = 0; i < rank; i++) {
      turned.add(
          CurvaturePair.combine(
              columns, SmallMatrices.combine(basis, eigen.vectors(), i * rank), 0));
      Arrays.fill(projection[i], 0);
      projection[i][i] = eigen.values()[i];
    }
    columns = turned;
  }

  /** The lowest eigenvectors of T's leading part, padded with zeros to the number of columns. */
  private List<double[]> lowest(int order, int count) {
    double[] vectors = Decompositions.ofSymmetric(projection(order), order).vectors();
    return IntStream.rangeClosed(1, count)
        .mapToObj(i -> Arrays.copyOfRange(vectors, (order - i) * order, (order - i + 1) * order))
        .map(vector -> Arrays.copyOf(vector, columns.size()))
        .toList();
  }
}

package org.auxin.network.merge;

import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;
import org.auxin.layer.Pass;
import org.auxin.layer.PlainLoss;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Tape;
import org.auxin.math.Blas;
import org.auxin.math.Cholesky;
import org.auxin.math.Matrix;
import org.auxin.network.Batches;
import org.auxin.network.Network;
import org.auxin.network.TrainedNetwork;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.RowBlock;

/**
 * Solves the output layer from sums over all shards. With {@code H} the last hidden layer and
 * {@code Y} the targets, {@code H'H} and {@code H'Y} add up over shards, so the result is the same
 * however the classes are spread. For the softmax it is Fisher's linear discriminant, whose scores
 * are log-odds; for other losses it is least squares.
 */
public final class OutputLayer {
  private static final double RIDGE = 1e-4;

  private final Network network;
  private final PermutationGroups.Affine layer;
  private final int inputs;
  private final int outputs;

  public OutputLayer(Network network) {
    this.network = network;
    layer = new PermutationGroups(network.blocks()).outputLayer();
    inputs = layer.layer().fanIn();
    outputs = network.outputs();
  }

  public boolean isSolvable() {
    return inputs <= Gram.WIDEST;
  }

  /** One shard's sums. {@code H} has a last column of ones. */
  public Bundle sums(TrainedNetwork model, RowBlock rows) {
    int order = inputs + 1;
    double[] gram = new double[order * order];
    double[] cross = new double[order * outputs];
    Matrix products = new Matrix(order, order);
    RowBuffer scratch = new RowBuffer(order);
    Tape tape = network.blocks().trace(0);
    new Batches(rows, model.scaling())
        .sweep(
            batch -> {
              tape.forward(model.weights(), batch.inputs(), Pass.PREDICT);
              Matrix padded = scratch.withOnes(layer.on(tape).input());
              for (int row = 0; row < padded.rows; row++) {
                int column = outputs == 1 ? 0 : (int) batch.targets()[row];
                double target = batch.weight(row) * (outputs == 1 ? batch.targets()[row] : 1);
                for (int i = 0; i < order; i++) {
                  cross[i * outputs + column] += target * padded.get(row, i);
                }
              }
              batch.weigh(padded, 0.5);
              Blas.transposedTimes(1, padded, padded, 0, products);
              products.addTo(gram);
            });
    return new Bundle().put("gram", gram).put("cross", cross);
  }

  /** A copy of the weights with the solved layer, unless the network has diverged. */
  public Optional<float[]> solve(Bundle sums, float[] weights) {
    double[] gram = sums.doubles("gram");
    double[] cross = sums.doubles("cross");
    double ridge =
        RIDGE
            * IntStream.rangeClosed(0, inputs)
                .mapToDouble(i -> gram[i * (inputs + 2)])
                .average()
                .orElseThrow();
    if (!(ridge > 0 && Double.isFinite(ridge))) {
      return Optional.empty();
    }
    double[] solution =
        network.loss() == PlainLoss.SOFTMAX
            ? discriminant(gram, cross, ridge)
            : new Cholesky(gram, inputs + 1, ridge).solve(cross);
    float[] solved = weights.clone();
    layer.in(solved).copyFrom(Matrix.of(solution, inputs + 1, outputs));
    return Optional.of(solved);
  }

  /**
   * {@code w_k = S^-1 m_k}, {@code b_k = log p_k - m_k'w_k / 2}, for the covariance S within
   * classes.
   */
  private double[] discriminant(double[] gram, double[] cross, double ridge) {
    double[] counts = Arrays.copyOfRange(cross, inputs * outputs, cross.length);
    double rows = Arrays.stream(counts).sum();
    double[] means = new double[inputs * outputs];
    Arrays.setAll(means, i -> cross[i] / Math.max(1, counts[i % outputs]));
    double[] within = new double[inputs * inputs];
    for (int i = 0; i < inputs; i++) {
      for (int j = 0; j < inputs; j++) {
        double scatter = gram[i * (inputs + 1) + j];
        for (int k = 0; k < outputs; k++) {
          scatter -= cross[i * outputs + k] * means[j * outputs + k];
        }
        within[i * inputs + j] = scatter / rows;
      }
    }
    double[] solution =
        Arrays.copyOf(new Cholesky(within, inputs, ridge / rows).solve(means), cross.length);
    for (int k = 0; k < outputs; k++) {
      // A class without rows has only the prior, which must then rule it out.
      double bias = counts[k] > 0 ? Math.log(counts[k] / rows) : -1e6;
      for (int i = 0; i < inputs; i++) {
        bias -= means[i * outputs + k] * solution[i * outputs + k] / 2;
      }
      solution[inputs * outputs + k] = bias;
    }
    return solution;
  }

  /**
   * Whether summed scores, as {@link TrainedNetwork#score} gives them, beat others in loss or in
   * accuracy.
   */
  public boolean beats(Bundle scores, Bundle others) {
    return scores.number("loss") < others.number("loss")
        || (outputs > 1 && scores.number("correct") > others.number("correct"));
  }
}

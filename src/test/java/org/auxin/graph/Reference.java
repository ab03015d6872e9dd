package org.auxin.graph;

import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.math.Matrix;
import org.auxin.math.Softmax;

/** The whole-graph formulas, on plain arrays of doubles. */
public final class Reference {
  private Reference() {}

  /** {@code S^-1/2 (A+L) S^-1/2}, which without weights is {@code (D+I)^-1/2 (A+I) (D+I)^-1/2}. */
  static double[][] adjacency(SmallGraph graph) {
    double[][] matrix = new double[graph.size()][graph.size()];
    for (int node = 0; node < graph.size(); node++) {
      for (int edge = graph.edges().start(node); edge < graph.edges().start(node + 1); edge++) {
        matrix[node][graph.edges().neighbour(edge)] = graph.edges().weight(edge);
      }
      double sum = Arrays.stream(matrix[node]).sum();
      matrix[node][node] = sum == 0 ? 1 : Arrays.stream(matrix[node]).map(w -> w * w).sum() / sum;
    }
    double[] sums = Arrays.stream(matrix).mapToDouble(row -> Arrays.stream(row).sum()).toArray();
    for (int i = 0; i < sums.length; i++) {
      for (int j = 0; j < sums.length; j++) {
        matrix[i][j] /= Math.sqrt(sums[i] * sums[j]);
      }
    }
    return matrix;
  }

  /** {@code Ã Z}, or {@code [Ã Z, Z, 1]} if the weights have more rows than that has columns. */
  static double[][] inputs(double[][] adjacency, double[][] z, int weightRows) {
    double[][] near = times(adjacency, z);
    return IntStream.range(0, z.length)
        .mapToObj(
            i ->
                Stream.of(near[i], z[i], new double[] {1})
                    .flatMapToDouble(Arrays::stream)
                    .limit(weightRows)
                    .toArray())
        .toArray(double[][]::new);
  }

  public static double[][] features(SmallGraph graph) {
    Matrix dense = new Matrix(graph.size(), graph.width());
    graph.features().copyTo(dense);
    return of(dense);
  }

  static double[][] of(Matrix matrix) {
    return IntStream.range(0, matrix.rows)
        .mapToObj(row -> matrix.slice(row, 1).toDoubles())
        .toArray(double[][]::new);
  }

  static double[][] times(double[][] left, double[][] right) {
    double[][] out = new double[left.length][right[0].length];
    for (int i = 0; i < left.length; i++) {
      for (int k = 0; k < right.length; k++) {
        for (int j = 0; j < right[0].length && left[i][k] != 0; j++) {
          out[i][j] += left[i][k] * right[k][j];
        }
      }
    }
    return out;
  }

  static double[][] relu(double[][] values) {
    return Arrays.stream(values)
        .map(row -> Arrays.stream(row).map(v -> Math.max(v, 0)).toArray())
        .toArray(double[][]::new);
  }

  static List<double[][]> weights(Gcn network) {
    return network.weights().stream().map(Reference::of).toList();
  }

  static double[][] logits(SmallGraph graph, List<double[][]> weights) {
    double[][] adjacency = adjacency(graph);
    double[][] values = features(graph);
    for (int i = 0; i < weights.size(); i++) {
      values =
          times(
              inputs(adjacency, i == 0 ? values : relu(values), weights.get(i).length),
              weights.get(i));
    }
    return values;
  }

  public static double[][] probabilities(SmallGraph graph, Gcn network) {
    return Arrays.stream(logits(graph, weights(network)))
        .map(Reference::softmax)
        .toArray(double[][]::new);
  }

  static double[] softmax(double[] logits) {
    double sum = Arrays.stream(logits).map(Math::exp).sum();
    return Arrays.stream(logits).map(value -> Math.exp(value) / sum).toArray();
  }

  static double risk(SmallGraph graph, double[][] logits) {
    return IntStream.range(0, graph.size())
        .filter(node -> graph.splits()[node].equals("train"))
        .mapToDouble(node -> -Math.log(softmax(logits[node])[graph.labels()[node]]))
        .sum();
  }

  static double accuracy(SmallGraph graph, Gcn network, String split) {
    double[][] probabilities = probabilities(graph, network);
    return IntStream.range(0, graph.size())
        .filter(node -> graph.splits()[node].equals(split))
        .map(node -> Softmax.argmax(probabilities[node]) == graph.labels()[node] ? 1 : 0)
        .average()
        .orElseThrow();
  }

  /** The central difference of a function in one entry of an array that it reads. */
  static double slope(double[] values, int at, Supplier<Double> function) {
    double kept = values[at];
    values[at] = kept + 1e-6;
    double above = function.get();
    values[at] = kept - 1e-6;
    double below = function.get();
    values[at] = kept;
    return (above - below) / 2e-6;
  }
}

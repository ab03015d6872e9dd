package org.auxin.graph;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.auxin.math.Blas;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.MemoryRunner;

class GramDescentTest {
  private static final SmallGraph GRAPH = SmallGraph.planted(60, 3, 9, 4, 1);
  private static final double[][] ADJACENCY = Reference.adjacency(GRAPH);

  /** The ridge on the weights is so faint that each layer's Gram matrix has the least damping. */
  private static final double LAMBDA = 0.01;

  private static final double DAMPING = 0.5;

  /** A plain gradient step, or one with another matrix, would point elsewhere. */
  @Property(tries = 6, seed = "1")
  void aStepTimesTheGramMatrixIsAlongTheWholeGraphsGradient(
      @ForAll long seed, @ForAll boolean sage) {
    int[] parts = new SplittableRandom(seed).ints(GRAPH.size(), 0, 3).toArray();
    GraphSolver.Run run =
        new GramDescent(1, LAMBDA, 0.5, 2048)
            .open(
                new MemoryRunner<>(GRAPH.communities(parts, 3)),
                new GraphSolver.Statistics(1, 1, new double[0], 1),
                new Bundle());
    Gcn network = Gcn.random(GRAPH.widths(6, 5), sage, 1, seed);
    // With biases of 0, a node whose inputs are all off would sit on the ReLU's kink.
    for (int layer = 1; sage && layer <= 3; layer++) {
      network.bias(layer).fill(0.05f);
    }
    Gcn next = run.updateWeights(network, run.pass(network));

    List<double[][]> weights = Reference.weights(network);
    double[][] below = Reference.features(GRAPH);
    for (int layer = 1; layer <= 3; layer++) {
      double[][] own = weights.get(layer - 1);
      double[][] inputs = Reference.inputs(ADJACENCY, below, own.length);
      double[][] step = Reference.of(DenseOps.plus(next.layer(layer), -1, network.layer(layer)));
      double[][] moved = Reference.times(inputs, step);
      int[] nodes = reaching(3 - layer);
      double[] found = new double[own.length];
      double[] downhill = new double[own.length];
      for (int row = 0; row < own.length; row++) {
        int unit = row % 3;
        found[row] = DAMPING * step[row][unit];
        for (int node : nodes) {
          found[row] += inputs[node][row] * moved[node][unit];
        }
        downhill[row] =
            -LAMBDA * own[row][unit]
                - Reference.slope(
                    own[row], unit, () -> Reference.risk(GRAPH, Reference.logits(GRAPH, weights)));
      }
      assertThat(unit(found)).as("layer " + layer).containsExactly(unit(downhill), within(1e-3));
      below = Reference.relu(Reference.times(inputs, own));
    }
  }

  /** The nodes within so many edges of a training node. */
  private static int[] reaching(int distance) {
    double[][] marks =
        Arrays.stream(GRAPH.splits())
            .map(split -> new double[] {split.equals("train") ? 1 : 0})
            .toArray(double[][]::new);
    for (int hop = 0; hop < distance; hop++) {
      marks = Reference.times(ADJACENCY, marks);
    }
    double[][] reached = marks;
    return IntStream.range(0, GRAPH.size()).filter(node -> reached[node][0] > 0).toArray();
  }

  private static double[] unit(double[] vector) {
    double length = Math.sqrt(Blas.dot(vector, vector));
    return Arrays.stream(vector).map(value -> value / length).toArray();
  }
}

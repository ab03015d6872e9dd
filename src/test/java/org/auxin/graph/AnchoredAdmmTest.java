package org.auxin.graph;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.auxin.graph.data.Community;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.Program;
import org.junit.jupiter.api.Test;

/** Community ADMM with anchored coordinates is ADMM: its multipliers drive its weights. */
class AnchoredAdmmTest {
  private static final SmallGraph GRAPH = SmallGraph.planted(400, 4, 24, 8, 1);
  private static final List<Community> THREE = GRAPH.communities(GRAPH.partition(3), 3);
  private static final int[] TRAINING =
      IntStream.range(0, GRAPH.size()).filter(i -> GRAPH.splits()[i].equals("train")).toArray();
  private static final double RHO = 0.2;
  private static final double LAMBDA = 1;

  /** The share of its exact step that the output layer takes. */
  private static final double OUTPUT_STEP = 0.3;

  private final MemoryRunner<Community> runner = new MemoryRunner<>(THREE);
  private final GraphSolver.Run run =
      new CommunityAdmm(RHO, 1, LAMBDA, 0.3, 2048, true)
          .open(runner, new GraphSolver.Statistics(1, 1, new double[0], 1), new Bundle());

  @Test
  void anchoredAdmmClosesItsConstraintWithTheRisksGradientAsItsMultipliers() {
    Gcn network = run.start(Gcn.random(GRAPH.widths(16), true, 1, 1));
    Bundle sums = run.pass(network);
    double early = run.measures(network, sums).get("outputResidual");
    for (int round = 0; round < 100; round++) {
      network = run.updateWeights(network, sums);
      sums = run.pass(network);
    }
    assertThat(run.measures(network, sums).get("outputResidual")).isLessThan(early / 20);
    double[][] u = MessagesTest.gathered(runner, THREE, "u", 4);
    double[][] shares = Reference.probabilities(GRAPH, network);
    for (int node = 0; node < u.length; node++) {
      if (GRAPH.splits()[node].equals("train")) {
        int label = GRAPH.labels()[node];
        assertThat(u[node][label]).isCloseTo(1 - shares[node][label], within(0.03));
      }
    }
  }

  /**
   * The multipliers are set far beyond the risk's gradient, so ADMM must pull back from the labels.
   * A solver that kept them only for show would take the step of backpropagation all the same.
   */
  @Test
  void bothLayersFollowTheMultipliersAndNotTheRisksGradient() {
    Gcn network = Gcn.random(GRAPH.widths(16), false, 1, 1);
    run.start(network);
    Program.Step<Community> scatter =
        (context, community, state) -> {
          int rows = community.within(0);
          SplittableRandom random = new SplittableRandom(context.partition());
          Matrix u = Matrix.of(RandomStreams.gaussians(4 * rows, random), rows, 4);
          for (int row = 0; row < rows; row++) {
            u.set(row, community.labels()[row], 4);
          }
          state.put("u", u);
        };
    runner.run(Program.of(scatter), 1);
    double[][] before = MessagesTest.gathered(runner, THREE, "u", 4);
    Bundle sums = run.pass(network);
    double[][] after = MessagesTest.gathered(runner, THREE, "u", 4);

    double[][] adjacency = Reference.adjacency(GRAPH);
    double[][] first = Reference.times(adjacency, Reference.features(GRAPH));
    double[][] hidden = Reference.relu(Reference.times(first, Reference.of(network.layer(1))));
    double[][] second = Reference.times(adjacency, hidden);
    double[][] outputs = Reference.times(second, Reference.of(network.layer(2)));
    double[][] targets = new double[GRAPH.size()][4];
    double[][] admmErrors = new double[GRAPH.size()][4];
    double[][] backpropErrors = new double[GRAPH.size()][4];
    for (int node : TRAINING) {
      double[] z = new double[4];
      for (int c = 0; c < 4; c++) {
        z[c] = outputs[node][c] + (after[node][c] - before[node][c]) / RHO;
      }
      for (int c = 0; c < 4; c++) {
        double wanted = GRAPH.labels()[node] == c ? 1 : 0;
        assertThat(after[node][c])
            .as("Z minimises the augmented Lagrangian of the multipliers before")
            .isCloseTo(wanted - Reference.softmax(z)[c], within(1e-3));
        targets[node][c] = z[c] + after[node][c] / RHO;
        admmErrors[node][c] = targets[node][c] - outputs[node][c];
        backpropErrors[node][c] = wanted - Reference.softmax(outputs[node])[c];
      }
    }
    assertSolvesTheNormalEquations(network, run.updateWeights(network, sums), second, targets);

    double[][] pull = Reference.of(sums.matrix("pull1"));
    assertThat(cosine(pull, firstPull(admmErrors, network, first, hidden))).isGreaterThan(0.9);
    assertThat(cosine(pull, firstPull(backpropErrors, network, first, hidden))).isNegative();
  }

  private static void assertSolvesTheNormalEquations(
      Gcn old, Gcn next, double[][] inputs, double[][] targets) {
    Matrix step = DenseOps.plus(next.layer(2), -1, old.layer(2));
    double[][] solved = Reference.of(DenseOps.plus(old.layer(2), 1 / OUTPUT_STEP, step));
    double[][] outputs = Reference.times(inputs, solved);
    for (int unit = 0; unit < solved.length; unit++) {
      for (int c = 0; c < 4; c++) {
        double pull = 0;
        for (int node : TRAINING) {
          pull += inputs[node][unit] * RHO * (targets[node][c] - outputs[node][c]);
        }
        assertThat(pull).isCloseTo(LAMBDA * solved[unit][c], within(1e-3));
      }
    }
  }

  /** The direction in which errors at the outputs pull the first layer's weights. */
  private static double[][] firstPull(
      double[][] errors, Gcn network, double[][] inputs, double[][] hidden) {
    double[][] spread = Reference.times(Reference.adjacency(GRAPH), errors);
    double[][] pull = new double[inputs[0].length][hidden[0].length];
    for (int node = 0; node < hidden.length; node++) {
      for (int unit = 0; unit < pull[0].length; unit++) {
        double error = 0;
        for (int c = 0; c < 4 && hidden[node][unit] > 0; c++) {
          error += spread[node][c] * network.layer(2).get(unit, c);
        }
        for (int input = 0; input < pull.length; input++) {
          pull[input][unit] += inputs[node][input] * error;
        }
      }
    }
    return pull;
  }

  private static double cosine(double[][] a, double[][] b) {
    return dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
  }

  private static double dot(double[][] a, double[][] b) {
    double sum = 0;
    for (int row = 0; row < a.length; row++) {
      for (int column = 0; column < a[row].length; column++) {
        sum += a[row][column] * b[row][column];
      }
    }
    return sum;
  }
}

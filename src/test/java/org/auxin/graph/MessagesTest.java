package org.auxin.graph;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.auxin.config.Settings;
import org.auxin.graph.data.Community;
import org.auxin.graph.data.EdgeShard;
import org.auxin.graph.data.NodeEncoding;
import org.auxin.graph.prepare.LinkedGraph;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.Message;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Program;
import org.auxin.rounds.Runner;
import org.auxin.rounds.TrainingLoop;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What communities tell each other must add up to the formulas for the whole graph. */
class MessagesTest {
  private static final int PARTS = 4;

  private static int[] scattered(SmallGraph graph, long seed) {
    return new SplittableRandom(seed).ints(graph.size(), 0, PARTS).toArray();
  }

  /** One array of every community's state, with its rows in the order of the nodes. */
  static double[][] gathered(
      MemoryRunner<Community> runner, List<Community> communities, String name, int width) {
    double[][] all = new double[communities.stream().mapToInt(Community::size).sum()][width];
    for (int i = 0; i < communities.size(); i++) {
      double[][] rows = Reference.of(runner.state(i).matrix(name));
      for (int row = 0; row < rows.length; row++) {
        all[communities.get(i).nodes()[row]] = rows[row];
      }
    }
    return all;
  }

  /** A graph with weights, in which nodes 0 and 1 are next to most others. */
  private static SmallGraph withHubs(int nodes, long seed) {
    SmallGraph planted = SmallGraph.planted(nodes, 3, 9, 4, seed);
    LongStream.Builder pairs = LongStream.builder();
    for (int node = 0; node < nodes; node++) {
      for (int edge = planted.edges().start(node); edge < planted.edges().start(node + 1); edge++) {
        pairs.add(EdgeShard.pair(node, planted.edges().neighbour(edge)));
      }
      for (int hub = 0; hub < 2 && node % 5 != 4; hub++) {
        pairs.add(EdgeShard.pair(hub, node)).add(EdgeShard.pair(node, hub));
      }
    }
    EdgeShard edges = EdgeShard.of(0, nodes, pairs.build().toArray());
    for (int node = 0; node < nodes; node++) {
      for (int edge = edges.start(node); edge < edges.start(node + 1); edge++) {
        edges.edges().values()[edge] = 1 + (node + edges.neighbour(edge)) % 7;
      }
    }
    return new SmallGraph(edges, planted.features(), 9, planted.labels(), planted.splits());
  }

  private static List<Community> communities(SmallGraph graph, int hubDegree, long seed) {
    return SmallGraph.communities(
        graph.linked(PARTS, hubDegree),
        scattered(graph, seed),
        2,
        graph.task(),
        NodeEncoding.identity(9));
  }

  @Test
  void aHubsCommunityHoldsNoMoreEdgesThanTheOthers() {
    SmallGraph graph = withHubs(4000, 1);
    LinkedGraph linked = graph.linked(PARTS, 100);
    assertThat(linked.hubs()).containsExactly(0, 1);
    assertThat(linked.edges()).isEqualTo(graph.edges().entries() / 2);
    List<Integer> loads =
        new ArrayList<>(linked.shards().collect((i, own) -> own.edges().entries()));
    for (Community community : communities(graph, 100, 1)) {
      loads.add(
          community.inside().values().length
              + community.borders().stream().mapToInt(b -> b.across().values().length).sum()
              - community.size());
    }
    assertThat((double) Collections.max(loads)).isLessThan(1.4 * Collections.min(loads));
  }

  @ParameterizedTest
  @ValueSource(strings = {"free", "anchored"})
  void keepingAHubsEdgesWithItsNeighboursChangesOnlyTheRounding(String coordinates) {
    SmallGraph graph = withHubs(200, 2);
    double[] objectives =
        IntStream.of(100, LinkedGraph.NO_HUBS)
            .mapToDouble(
                degree ->
                    graph
                        .train(
                            communities(graph, degree, 2),
                            "admm",
                            3,
                            new int[] {8, 8},
                            "conv=sage",
                            "admm.coordinates=" + coordinates)
                        .history()
                        .rounds()
                        .get(2)
                        .measures()
                        .get("objective"))
            .toArray();
    assertThat(objectives[0]).isCloseTo(objectives[1], within(1e-3 * objectives[1]));
  }

  @Property(tries = 12, seed = "1")
  void backpropagationAcrossCommunitiesGivesTheExactGradient(
      @ForAll long seed, @ForAll boolean deep, @ForAll boolean sage) {
    SmallGraph graph = withHubs(60, seed);
    Gcn network = Gcn.random(deep ? graph.widths(6, 5) : graph.widths(6), sage, 1, seed);
    // With biases of 0, a node whose inputs are all off would sit on the ReLU's kink.
    for (int layer = 1; sage && layer <= network.depth(); layer++) {
      network.bias(layer).fill(0.05f);
    }
    Bundle sums = GraphAdam.gradients(new MemoryRunner<>(communities(graph, 40, seed)), network);
    List<double[][]> weights = Reference.weights(network);
    for (int layer = 1; layer <= network.depth(); layer++) {
      for (int row = 0; row < network.layer(layer).rows; row++) {
        double slope =
            Reference.slope(
                weights.get(layer - 1)[row],
                row % 3,
                () -> Reference.risk(graph, Reference.logits(graph, weights)));
        assertThat((double) sums.matrix("gradient" + layer).get(row, row % 3))
            .isCloseTo(slope, within(1e-4));
      }
    }
  }

  /** The paper's step on Z is minus the gradient over theta, so the gradient can be read off it. */
  @Test
  void firstAndSecondOrderMessagesGiveTheLagrangiansGradient() {
    SmallGraph graph = SmallGraph.planted(50, 3, 9, 4, 2);
    List<Community> communities = graph.communities(scattered(graph, 2), PARTS);
    MemoryRunner<Community> runner = new MemoryRunner<>(communities);
    double rho = 0.7;
    double nu = 0.4;
    int[] widths = graph.widths(5, 4);
    GraphSolver.Run run =
        new PaperAdmm(rho, nu)
            .open(runner, new GraphSolver.Statistics(1, 1, new double[0], 1), new Bundle());
    run.start(Gcn.random(widths, false, 1, 1));
    run.pass(Gcn.random(widths, false, 1, 2));
    List<double[][]> z = new ArrayList<>(List.<double[][]>of(Reference.features(graph)));
    IntStream.rangeClosed(1, 3)
        .forEach(l -> z.add(gathered(runner, communities, "z" + l, widths[l])));
    double[][] u = gathered(runner, communities, "u", 3);
    Gcn network = Gcn.random(widths, false, 1, 3);
    run.pass(network);

    double[][] adjacency = Reference.adjacency(graph);
    Supplier<Double> lagrangian =
        () -> {
          double value = 0;
          for (int l = 1; l <= 3; l++) {
            double[][] sums =
                Reference.times(
                    adjacency, Reference.times(z.get(l - 1), Reference.of(network.layer(l))));
            for (int node = 0; node < sums.length; node++) {
              for (int i = 0; i < widths[l]; i++) {
                double gap =
                    z.get(l)[node][i] - (l == 3 ? sums[node][i] : Math.max(0, sums[node][i]));
                value += l == 3 ? u[node][i] * gap + rho / 2 * gap * gap : nu / 2 * gap * gap;
              }
            }
          }
          return value;
        };
    for (int layer = 1; layer <= 2; layer++) {
      double[][] after = gathered(runner, communities, "z" + layer, widths[layer]);
      for (int i = 0; i < PARTS; i++) {
        double theta = runner.state(i).number("theta" + layer);
        for (int node : communities.get(i).nodes()) {
          double[] row = z.get(layer)[node];
          assertThat(theta * (row[node % 4] - after[node][node % 4]))
              .isCloseTo(Reference.slope(row, node % 4, lagrangian), within(1e-4));
        }
      }
    }
  }

  @Test
  void noEdgeIsDropped() {
    SmallGraph graph = SmallGraph.planted(200, 3, 9, 6, 3);
    int entries = 0;
    for (Community community : graph.communities(scattered(graph, 3), PARTS)) {
      entries += community.inside().values().length;
      entries += community.borders().stream().mapToInt(b -> b.across().values().length).sum();
    }
    assertThat(entries).isEqualTo(graph.edges().entries() + graph.size());
  }

  /** A path cut in three has one boundary node on each side of a cut, and its ends never talk. */
  @ParameterizedTest
  @ValueSource(strings = {"admm", "admm-paper", "adam", "gram"})
  void messagesHoldBoundaryRowsOnly(String solver) {
    SmallGraph planted = SmallGraph.planted(90, 3, 9, 4, 4);
    long[] pairs =
        IntStream.range(1, 90)
            .boxed()
            .flatMapToLong(i -> LongStream.of(EdgeShard.pair(i, i - 1), EdgeShard.pair(i - 1, i)))
            .toArray();
    SmallGraph path =
        new SmallGraph(
            EdgeShard.of(0, 90, pairs), planted.features(), 9, planted.labels(), planted.splits());
    MemoryRunner<Community> inner =
        new MemoryRunner<>(path.communities(IntStream.range(0, 90).map(i -> i / 30).toArray(), 3));
    List<Message> seen = new ArrayList<>();
    Runner<Community> watched =
        new Runner<>() {
          @Override
          public int partitions() {
            return 3;
          }

          @Override
          public long bytesSent() {
            return inner.bytesSent();
          }

          @Override
          public List<Bundle> run(Program<Community> program, int rounds) {
            return inner.run(
                Program.of(
                    (context, data, state) -> {
                      program
                          .open(new PartitionInfo(context.partition(), 3), data, state)
                          .step(context);
                      seen.addAll(context.outbox());
                    }),
                rounds);
          }
        };
    GraphSolver method = GraphSolver.CHOICE.find(solver).create(Settings.DEFAULTS);
    TrainingLoop.run(
        new GraphTrainer(watched, method, path.plan("gcn", 2, 0, 8), 0, Map.of()), watched);
    assertThat(seen).isNotEmpty();
    for (Message message : seen) {
      assertThat(Math.abs(message.from - message.to)).isOne();
      assertThat(message.body().tensors().values())
          .allMatch(rows -> rows.length() <= rows.columns());
    }
  }
}

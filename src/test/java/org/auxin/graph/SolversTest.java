package org.auxin.graph;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.auxin.config.Settings;
import org.auxin.graph.data.Community;
import org.auxin.graph.data.NodeEncoding;
import org.auxin.graph.prepare.LinkedGraph;
import org.auxin.graph.prepare.NodeTargets;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.math.Softmax;
import org.auxin.math.SparseMatrix;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.BundleFormat;
import org.auxin.rounds.History;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.TrainingLoop;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SolversTest {
  private static final SmallGraph GRAPH = SmallGraph.planted(400, 4, 24, 8, 1);
  private static final List<Community> THREE = GRAPH.communities(GRAPH.partition(3), 3);
  private static final int[] HIDDEN = {16};

  private static double last(TrainingLoop.Trained<Gcn> trained, String measure) {
    List<History.Round> rounds = trained.history().rounds();
    return rounds.get(rounds.size() - 1).measures().get(measure);
  }

  @ParameterizedTest
  @CsvSource({
    "admm, 16",
    "admm, 2x16",
    "admm, 3x16",
    "adam, 16",
    "adam, 2x16",
    "gram, 16",
    "gram, 3x16",
    "admm-paper, 16",
    "admm-paper, 2x16"
  })
  void learnsAndIsJudgedByThePlainForwardPass(String solver, String layers) {
    TrainingLoop.Trained<Gcn> trained =
        GRAPH.train(THREE, solver, -1, GraphPlan.hiddenLayers(layers));
    assertThat(Reference.accuracy(GRAPH, trained.model(), "test")).isGreaterThan(0.8);
    assertThat(trained.history().summary().get("validationAccuracy"))
        .isEqualTo(Reference.accuracy(GRAPH, trained.model(), "validation"));
  }

  @ParameterizedTest
  @CsvSource({
    "admm, free, 16",
    "admm, anchored, 16",
    "admm, anchored, 2x16",
    "adam, free, 2x16",
    "gram, free, 2x16"
  })
  void sageLearnsFromANodesOwnRowWhereEdgesSayNothing(
      String solver, String coordinates, String layers) {
    SmallGraph rows = SmallGraph.planted(400, 4, 64, 0, 1);
    SmallGraph graph =
        new SmallGraph(
            SmallGraph.planted(400, 1, 0, 24, 2).edges(),
            rows.features(),
            64,
            rows.labels(),
            rows.splits());
    List<Community> communities = graph.communities(graph.partition(3), 3);
    Map<String, Gcn> trained = new HashMap<>();
    for (String conv : List.of("gcn", "sage", "auto")) {
      trained.put(
          conv,
          graph
              .train(
                  communities,
                  solver,
                  -1,
                  GraphPlan.hiddenLayers(layers),
                  "conv=" + conv,
                  "admm.coordinates=" + coordinates)
              .model());
    }
    assertThat(Reference.accuracy(graph, trained.get("sage"), "test"))
        .isGreaterThan(Reference.accuracy(graph, trained.get("gcn"), "test") + 0.1);
    assertThat(trained.get("auto").sage()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(strings = {"admm", "gram"})
  void balancedClassesRaiseTheRecallOfARareOneAndTwoClassesGetAnAuc(String solver) {
    int[] rare = IntStream.range(0, GRAPH.size()).map(i -> i % 8 == 0 ? 1 : 0).toArray();
    SmallGraph graph = new SmallGraph(GRAPH.edges(), GRAPH.features(), 24, rare, GRAPH.splits());
    double[] recalls = new double[2];
    for (int i = 0; i < 2; i++) {
      float[] weights = i == 0 ? new float[] {1, 1} : new float[] {4 / 7f, 4};
      List<Community> communities =
          SmallGraph.communities(
              graph.linked(1, LinkedGraph.NO_HUBS),
              new int[rare.length],
              1,
              new NodeTargets.Task(List.of("0", "1"), weights, 0, 1),
              NodeEncoding.identity(24));
      TrainingLoop.Trained<Gcn> trained =
          graph.train(communities, solver, 20, HIDDEN, solver + ".lambda=1");
      double[][] shares = Reference.probabilities(graph, trained.model());
      recalls[i] =
          IntStream.range(0, rare.length)
                  .filter(node -> rare[node] == 1 && shares[node][1] > 0.5)
                  .count()
              / 50.0;
      assertThat(trained.history().summary().get("validationAuc")).isGreaterThan(0.75);
    }
    assertThat(recalls[1]).isGreaterThan(recalls[0] + 0.2);
  }

  @Test
  void autoTrainsBothKindsAndKeepsTheBetter() {
    History both = GRAPH.train(THREE, "admm", -1, HIDDEN, "conv=auto").history();
    double best =
        Stream.of("gcn", "sage")
            .mapToDouble(
                conv ->
                    GRAPH
                        .train(THREE, "admm", -1, HIDDEN, "conv=" + conv)
                        .history()
                        .summary()
                        .get("validationAccuracy"))
            .max()
            .orElseThrow();
    assertThat(both.rounds()).hasSize(40);
    assertThat(both.summary())
        .containsEntry("validationAccuracy", best)
        .containsEntry("secondNetworkRound", 21.0);
    assertThat(GRAPH.train(THREE, "admm", 5, HIDDEN, "conv=auto").model().sage()).isFalse();
  }

  @Test
  void aRunOfBothKindsResumesAtAnyRound() {
    GraphSolver solver =
        GraphSolver.CHOICE.find("admm").create(Settings.parse("admm.coordinates=anchored"));
    GraphPlan plan = GRAPH.plan("auto", 24, 0, 16);
    MemoryRunner<Community> runner = new MemoryRunner<>(THREE);
    GraphTrainer trainer = new GraphTrainer(runner, solver, plan, 0, Map.of());
    trainer.start();
    for (History.Round round :
        GRAPH
            .train(THREE, "admm", 24, HIDDEN, "conv=auto", "admm.coordinates=anchored")
            .history()
            .rounds()) {
      assertThat(trainer.round(round.number())).isEqualTo(round.measures());
      Bundle saved = trainer.save().copy();
      trainer = new GraphTrainer(runner, solver, plan, 0, Map.of());
      trainer.restore(saved);
    }
  }

  @Property(tries = 50, seed = "1")
  void theOutputStepIsTheMinimumOfTheWeightedRisk(@ForAll long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    Community plain = THREE.get(0);
    float[] weights = {0.1f, 1, 5, 50};
    Community weighted =
        new Community(
            plain.nodes(),
            plain.distances(),
            new Community.Targets(plain.labels(), new float[0], weights),
            plain.features(),
            plain.own(),
            plain.inside(),
            plain.hubs(),
            plain.borders());
    int rows = plain.within(0);
    double rho = Math.pow(10, random.nextDouble(-4, 1));
    Matrix centres =
        DenseOps.scaled(
            random.nextDouble(30), Matrix.of(RandomStreams.gaussians(4 * rows, random), rows, 4));
    Matrix z = OutputLoss.nearest(centres, new Matrix(rows, 4), rho, false, weighted);
    for (int row = 0; row < rows; row++) {
      int label = plain.labels()[row];
      for (int c = 0; c < 4; c++) {
        double slope = Softmax.of(z, row)[c] - (c == label ? 1 : 0);
        assertThat(slope + rho / weights[label] * (z.get(row, c) - centres.get(row, c)))
            .isCloseTo(0, within(1e-3));
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"admm", "adam", "gram"})
  void bordersAndEmptyCommunitiesChangeOnlyTheRounding(String solver) {
    int[] scattered =
        new SplittableRandom(1).ints(GRAPH.size(), 0, 10).map(i -> 2 * i + 1).toArray();
    double whole =
        last(
            GRAPH.train(GRAPH.communities(new int[GRAPH.size()], 1), solver, 6, HIDDEN),
            "objective");
    assertThat(last(GRAPH.train(GRAPH.communities(scattered, 20), solver, 6, HIDDEN), "objective"))
        .isCloseTo(whole, within(1e-3 * whole));
  }

  @Test
  void thePublishedSolverTakesEmptyCommunities() {
    int[] parts = GRAPH.partition(3);
    assertThat(last(GRAPH.train(GRAPH.communities(parts, 5), "admm-paper", 4, HIDDEN), "objective"))
        .isEqualTo(last(GRAPH.train(THREE, "admm-paper", 4, HIDDEN), "objective"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"admm", "admm-paper", "adam", "gram"})
  void heldOutLabelsNeverReachTheObjective(String solver) {
    int[] wrong =
        IntStream.range(0, GRAPH.size())
            .map(i -> GRAPH.splits()[i].equals("train") ? GRAPH.labels()[i] : 0)
            .toArray();
    SmallGraph other =
        new SmallGraph(GRAPH.edges(), GRAPH.features(), GRAPH.width(), wrong, GRAPH.splits());
    TrainingLoop.Trained<Gcn> honest = GRAPH.train(THREE, solver, 5, HIDDEN);
    TrainingLoop.Trained<Gcn> misled =
        other.train(other.communities(GRAPH.partition(3), 3), solver, 5, HIDDEN);
    assertThat(last(misled, "objective")).isEqualTo(last(honest, "objective"));
    assertThat(last(misled, "validationLoss")).isNotEqualTo(last(honest, "validationLoss"));
  }

  /** Backpropagation under this name would have no coordinates or multipliers to meet these. */
  @Test
  void admmMeetsEachBlocksOptimalityCondition() {
    double rho = 0.2;
    double lambda = 0.3;
    MemoryRunner<Community> runner = new MemoryRunner<>(THREE);
    GraphSolver.Run run =
        new CommunityAdmm(rho, 0.5, lambda, 0, 2048, false)
            .open(runner, new GraphSolver.Statistics(1, 1, new double[0], 1), new Bundle());
    Gcn network = Gcn.random(GRAPH.widths(16), false, 1, 1);
    run.start(network);
    Bundle sums = run.pass(network);
    double early = run.measures(network, sums).get("outputResidual");
    for (int round = 0; round < 40; round++) {
      network = run.updateWeights(network, sums);
      sums = run.pass(network);
    }
    assertThat(run.measures(network, sums).get("outputResidual")).isLessThan(early / 20);
    assertThat(run.measures(network, sums).get("hiddenResidual")).isGreaterThan(0.01);

    double[][] m =
        Reference.times(Reference.adjacency(GRAPH), MessagesTest.gathered(runner, THREE, "z1", 16));
    double[][] z = MessagesTest.gathered(runner, THREE, "z2", 4);
    double[][] u = MessagesTest.gathered(runner, THREE, "u", 4);
    double[][] weights = Reference.of(run.updateWeights(network, sums).layer(2));
    double[][] outputs = Reference.times(m, weights);
    int[] training =
        IntStream.range(0, GRAPH.size()).filter(i -> GRAPH.splits()[i].equals("train")).toArray();
    for (int c = 0; c < 4; c++) {
      for (int node : training) {
        double slope = Reference.softmax(z[node])[c] - (GRAPH.labels()[node] == c ? 1 : 0);
        assertThat(u[node][c]).as("U is minus the risk's gradient").isCloseTo(-slope, within(1e-3));
      }
      for (int unit = 0; unit < 16; unit++) {
        double pull = 0;
        for (int node : training) {
          pull += m[node][unit] * (u[node][c] + rho * (z[node][c] - outputs[node][c]));
        }
        assertThat(pull)
            .as("the normal equations")
            .isCloseTo(lambda * weights[unit][c], within(1e-3));
      }
    }
  }

  @Property(tries = 10, seed = "1")
  void theCoordinateStepNeverRaisesItsObjective(@ForAll long seed) {
    List<Community> whole = GRAPH.communities(new int[GRAPH.size()], 1);
    MemoryRunner<Community> runner = new MemoryRunner<>(whole);
    CoordinateStep.prepare(runner, Gcn.random(GRAPH.widths(6), false, 1, 1));
    SparseMatrix adjacency = whole.get(0).inside();
    int labelled = whole.get(0).within(0);
    int rows = whole.get(0).within(1);
    SplittableRandom random = new SplittableRandom(seed);
    Matrix weights = Matrix.of(RandomStreams.gaussians(24, random), 6, 4);
    Matrix outputs = Matrix.of(RandomStreams.gaussians(rows * 6, random), rows, 6);
    Matrix targets = Matrix.of(RandomStreams.gaussians(labelled * 4, random), labelled, 4);
    Matrix z = new Matrix(rows, 6);
    double before = Double.MAX_VALUE;
    for (int step = 0; step < 5; step++) {
      Matrix errors =
          DenseOps.plus(
              targets, -1, HaloExchange.product(adjacency, labelled, DenseOps.times(z, weights)));
      double objective =
          DenseOps.square(DenseOps.plus(z, -1, outputs)) + 5 * DenseOps.square(errors);
      assertThat(objective).isLessThan(before);
      before = objective;
      List<HaloExchange.Piece> pieces = List.of(new HaloExchange.Piece(adjacency, errors));
      z =
          DenseOps.plus(
              outputs,
              1,
              new CoordinateStep(new Gcn(List.of(new Matrix(1, 6), weights), false), 1, 5, 1)
                  .gap(DenseOps.plus(z, -1, outputs), pieces, runner.state(0).floats("bound1")));
    }
  }

  @Test
  void aSketchStandsInForTheGramMatrix() {
    double exact = last(GRAPH.train(THREE, "admm", 8, HIDDEN), "objective");
    assertThat(last(GRAPH.train(THREE, "admm", 8, HIDDEN, "admm.gram-width=0"), "objective"))
        .isCloseTo(exact, within(0.01 * exact));
  }

  @ParameterizedTest
  @ValueSource(strings = {"admm", "adam", "gram"})
  void theScaleOfTheFeaturesIsNoMatter(String solver) {
    SparseMatrix rows = GRAPH.features();
    float[] larger = new float[rows.values().length];
    Arrays.fill(larger, 1024);
    SmallGraph scaled =
        new SmallGraph(
            GRAPH.edges(),
            new SparseMatrix(rows.starts(), rows.columns(), larger),
            24,
            GRAPH.labels(),
            GRAPH.splits());
    double plain = last(GRAPH.train(THREE, solver, 6, HIDDEN), "objective");
    assertThat(
            last(
                scaled.train(scaled.communities(GRAPH.partition(3), 3), solver, 6, HIDDEN),
                "objective"))
        .isCloseTo(plain, within(1e-3 * plain));
  }

  @Test
  void wideSparseFeaturesGiveTheSameProducts() {
    SparseMatrix rows = new SparseMatrix();
    for (int node = 0; node < GRAPH.size(); node++) {
      rows.add(GRAPH.labels()[node] + 4 * (node % 149), 2);
      rows.endRow();
    }
    SmallGraph wide =
        new SmallGraph(GRAPH.edges(), rows.build(), 600, GRAPH.labels(), GRAPH.splits());
    TrainingLoop.Trained<Gcn> trained =
        wide.train(wide.communities(GRAPH.partition(3), 3), "admm", 8, new int[] {64});
    assertThat(trained.history().summary().get("validationAccuracy"))
        .isEqualTo(Reference.accuracy(wide, trained.model(), "validation"))
        .isGreaterThan(0.6);
  }

  @ParameterizedTest
  @ValueSource(strings = {"admm", "admm-paper", "adam", "gram"})
  void aRestoredTrainerCarriesOnBitForBit(String name) {
    GraphSolver solver = GraphSolver.CHOICE.find(name).create(Settings.DEFAULTS);
    MemoryRunner<Community> runner = new MemoryRunner<>(THREE);
    GraphTrainer first = new GraphTrainer(runner, solver, GRAPH.plan("gcn", 4, 0, 16), 0, Map.of());
    first.start();
    first.round(1);
    first.round(2);
    GraphTrainer second =
        new GraphTrainer(runner, solver, GRAPH.plan("gcn", 4, 0, 16), 0, Map.of());
    second.restore(first.save().copy());
    second.round(3);
    TrainingLoop.Trained<Gcn> unbroken = GRAPH.train(THREE, name, 4, HIDDEN);
    assertThat(second.round(4)).isEqualTo(unbroken.history().rounds().get(3).measures());
    assertThat(BundleFormat.encode(second.finish().model().toBundle()))
        .isEqualTo(BundleFormat.encode(unbroken.model().toBundle()));
  }
}

package org.auxin.graph;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.auxin.config.Settings;
import org.auxin.error.DivergenceException;
import org.auxin.graph.data.Community;
import org.auxin.graph.data.NodeEncoding;
import org.auxin.model.format.Labels;
import org.auxin.model.format.Metrics;
import org.auxin.model.format.StoredGraph;
import org.auxin.model.format.StoredModel;
import org.auxin.report.TrainingReport;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.BundleFormat;
import org.auxin.rounds.History;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.Progress;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Selected;
import org.auxin.rounds.TrainingLoop;
import org.auxin.table.encode.InputSpec;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Which model a graph run keeps, and when it stops. */
class StoppingTest {
  private static final SmallGraph GRAPH = SmallGraph.planted(300, 3, 18, 8, 1);
  private static final List<Community> WHOLE = GRAPH.communities(new int[GRAPH.size()], 1);
  private static final int[] HIDDEN = {16};
  private static final GraphSolver ADAM = GraphSolver.CHOICE.find("adam").create(Settings.DEFAULTS);

  /** Adam, but for weights that stop being numbers in one round, under sage or else gcn. */
  private record DivergesIn(int round, boolean sage) implements GraphSolver {
    DivergesIn(int round) {
      this(round, false);
    }

    @Override
    public int rounds() {
      return ADAM.rounds();
    }

    @Override
    public boolean isAsPublished() {
      return false;
    }

    @Override
    public Settings fitted(Settings given, long trainingNodes, boolean regresses) {
      return given;
    }

    @Override
    public String divergenceRemedy() {
      return ADAM.divergenceRemedy();
    }

    @Override
    public Run open(Runner<Community> runner, Statistics statistics, Bundle memory) {
      Run adam = ADAM.open(runner, statistics, memory);
      return new Run() {
        private int done;

        @Override
        public Gcn start(Gcn network) {
          return adam.start(network);
        }

        @Override
        public Gcn updateWeights(Gcn network, Bundle sums) {
          Gcn next = adam.updateWeights(network, sums);
          if (++done == round && network.sage() == sage) {
            next.layer(2).fill(Float.NaN);
          }
          return next;
        }

        @Override
        public Bundle pass(Gcn network) {
          return adam.pass(network);
        }

        @Override
        public Map<String, Double> measures(Gcn network, Bundle sums) {
          return adam.measures(network, sums);
        }
      };
    }
  }

  private static byte[] bits(TrainingLoop.Trained<Gcn> trained) {
    return BundleFormat.encode(trained.model().toBundle());
  }

  @Test
  void aDivergedRunKeepsItsBestModel() {
    TrainingLoop.Trained<Gcn> diverged =
        GRAPH.train(WHOLE, new DivergesIn(9), 20, HIDDEN, Settings.DEFAULTS);
    assertThat(diverged.history().rounds()).hasSize(9);
    assertThat(diverged.history().summary()).containsEntry("divergedRound", 9.0);
    assertThat(bits(diverged)).isEqualTo(bits(GRAPH.train(WHOLE, "adam", 8, HIDDEN)));
  }

  @Test
  void theSavedModelAndItsReportSayThatItDiverged() {
    MemoryRunner<Community> runner = new MemoryRunner<>(WHOLE);
    GraphTrainer trainer =
        new GraphTrainer(runner, new DivergesIn(3), GRAPH.plan("gcn", 20, 0, HIDDEN), 0, Map.of());
    TrainingLoop.Trained<Selected<Gcn>> trained = TrainingLoop.run(trainer, runner);
    String metrics =
        Metrics.of(trained.history(), trainer.assess(trained.model()), "any", "stages", 1);
    StoredModel stored =
        new StoredGraph(
                trained.model().model(),
                new Labels(List.of("a", "b", "c"), Labels.Type.TEXT),
                NodeEncoding.identity(18),
                false,
                0,
                1)
            .store(1, Settings.DEFAULTS, InputSpec.NONE, metrics, trained.model().divergence());
    assertThat(new String(TrainingReport.of(stored, ""), StandardCharsets.UTF_8))
        .contains("Training diverged in round 3", "from round 2.");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void theDivergenceOfTheSecondKindIsTold(int round) {
    MemoryRunner<Community> runner = new MemoryRunner<>(WHOLE);
    GraphTrainer trainer =
        new GraphTrainer(
            runner, new DivergesIn(round, true), GRAPH.plan("auto", -1, 10, HIDDEN), 0, Map.of());
    assertThat(TrainingLoop.run(trainer, runner).model().model().sage()).isFalse();
    List<String> said = new ArrayList<>();
    trainer.explain(new Progress(said::add));
    assertThat(said)
        .singleElement()
        .asString()
        .startsWith("Warning: Keeping gcn")
        .contains("sage diverged");
  }

  @Test
  void divergenceInTheFirstRoundLeavesNoModel() {
    assertThatThrownBy(() -> GRAPH.train(WHOLE, new DivergesIn(1), 20, HIDDEN, Settings.DEFAULTS))
        .isInstanceOf(DivergenceException.class)
        .hasMessageContaining("there is no model");
  }

  @Test
  void aRunStopsWhenValidationHasNotImprovedForItsPatience() {
    History patient = GRAPH.train(WHOLE, "adam", 300, HIDDEN, "graph.patience=0").history();
    assertThat(patient.rounds()).hasSize(300);
    History stopped = GRAPH.train(WHOLE, "adam", 300, HIDDEN).history();
    List<Double> accuracies =
        stopped.rounds().stream().map(round -> round.measures().get("validationAccuracy")).toList();
    assertThat(accuracies).hasSize(accuracies.indexOf(Collections.max(accuracies)) + 1 + 50);
    assertThat(stopped.summary()).containsEntry("validationAccuracy", Collections.max(accuracies));
  }

  @Test
  void aResumedRunStopsWhereTheUnbrokenOneDoes() {
    int unbroken =
        GRAPH.train(WHOLE, "adam", 100, HIDDEN, "graph.patience=10").history().rounds().size();
    MemoryRunner<Community> runner = new MemoryRunner<>(WHOLE);
    GraphTrainer trainer =
        new GraphTrainer(runner, ADAM, GRAPH.plan("gcn", 100, 10, HIDDEN), 0, Map.of());
    trainer.start();
    int rounds = 0;
    while (rounds < 100 && !trainer.stopped()) {
      trainer.round(++rounds);
      Bundle saved = trainer.save().copy();
      trainer = new GraphTrainer(runner, ADAM, GRAPH.plan("gcn", 100, 10, HIDDEN), 0, Map.of());
      trainer.restore(saved);
    }
    assertThat(rounds).isEqualTo(unbroken).isLessThan(100);
  }

  @Test
  void withoutValidationNodesEveryRoundRunsAndTheLastIsKept() {
    String[] splits =
        Arrays.stream(GRAPH.splits())
            .map(split -> split.replace("validation", "test"))
            .toArray(String[]::new);
    SmallGraph graph =
        new SmallGraph(GRAPH.edges(), GRAPH.features(), GRAPH.width(), GRAPH.labels(), splits);
    History history =
        graph
            .train(
                graph.communities(new int[graph.size()], 1), "adam", 8, HIDDEN, "graph.patience=2")
            .history();
    assertThat(history.summary()).containsEntry("bestRound", 8.0);
  }
}

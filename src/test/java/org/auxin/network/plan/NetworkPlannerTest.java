package org.auxin.network.plan;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.auxin.TestSpark;
import org.auxin.config.Settings;
import org.auxin.math.Row;
import org.auxin.network.plan.NetworkPlanner.Cluster;
import org.auxin.network.plan.NetworkPlanner.Request;
import org.auxin.network.sparse.FeatureCounts;
import org.auxin.rounds.Progress;
import org.auxin.rounds.RowBlock;
import org.auxin.table.encode.InputSpec;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NetworkPlannerTest {
  private static final Cluster EIGHT_CORES =
      new Cluster(8, false, false, count -> Optional.empty());

  /**
   * Rows of two non-zeros among so many features, of which the cluster is said to hold {@code
   * count}.
   */
  private static DataProfile profile(int width, long count) {
    RowBlock.Builder builder = new RowBlock.Builder(width);
    for (int id = 0; id < 500; id++) {
      builder.add(
          id, new Row.Sparse(width, new int[] {id % 2, 2 + id % 5}, new float[] {1, 1}), id % 2);
    }
    RowBlock rows = builder.build();
    return new DataProfile(
        InputSpec.NONE,
        width,
        2,
        false,
        most -> rows.rows(),
        () -> count,
        () -> FeatureCounts.of(List.of(rows).iterator(), 0),
        most -> rows);
  }

  private static NetworkPlan plan(String given, DataProfile data, Cluster cluster) {
    return NetworkPlanner.plan(
        new Request(Settings.parse(given.split(" ", -1)), option -> Optional.empty()),
        data,
        cluster);
  }

  private static List<String> said(NetworkPlan plan) {
    List<String> lines = new ArrayList<>();
    plan.explain(new Progress(lines::add));
    return lines;
  }

  @ParameterizedTest
  @CsvSource({
    "seed=1, 10, table, adamw",
    "adam.beta1=0.5, 10, table, adam",
    "layers=none, 10, plain, sdca",
    "layers=none, 300, plain, lbfgs",
    "layers=none weight=w, 300, plain, sdca",
    "layers=none schedule.decay=linear, 10, plain, adam",
    "seed=1, 5000, sparse, adam",
    "layers=none, 5000, sparse, sdca",
    "layers=conv2, 16, plain, adam",
    "network.recipe=plain, 10, plain, adam"
  })
  void theRowsChooseTheRecipeAndTheOptimizer(
      String given, int width, String recipe, String optimizer) {
    assertThat(plan(given, profile(width, 500), EIGHT_CORES).config().complete().asMap())
        .containsEntry("network.recipe", recipe)
        .containsEntry("optimizer", optimizer);
  }

  @Test
  void everySettingThatTheUserLeftOpenHasAReason() {
    NetworkPlan plan = plan("batch=64", profile(10, 20_000), EIGHT_CORES);
    Settings explained =
        plan.choices().stream()
            .map(NetworkPlan.Choice::values)
            .reduce(Settings.parse("batch=64"), (earlier, later) -> later.over(earlier));
    assertThat(explained.asMap()).isEqualTo(plan.config().settings().asMap());
    assertThat(plan.partitions()).isEqualTo(2);
    assertThat(said(plan)).singleElement().asString().contains("defaults for tables");
  }

  @Test
  void stagesChangeOnlyAnOpenStrategyAndSayWhy() {
    Cluster dynamic = new Cluster(4, true, false, count -> Optional.of("allocation is dynamic"));
    assertThat(said(plan("network.recipe=plain", profile(10, 500), dynamic)))
        .containsExactly(
            "Warning: Using --runner stages with --strategy local-sgd, because allocation is dynamic.");
    assertThat(said(plan("network.recipe=plain strategy=sync", profile(10, 500), dynamic)))
        .last()
        .asString()
        .contains("--strategy sync talks at every batch");
    assertThatThrownBy(() -> plan("layers=none strategy=async", profile(10, 500), dynamic))
        .hasMessageContaining("needs peers, but allocation is dynamic");
  }

  @Test
  void sparseRowsGetAnInputForEachFeatureThatOccurs() {
    NetworkPlan plan = plan("seed=1", profile(5000, 500), EIGHT_CORES);
    assertThat(plan.network().inputs()).isEqualTo(7);
    assertThat(said(plan)).singleElement().asString().contains("7 of 5,000 features occur, 2.0 of");
  }

  @Test
  void dimatSaysWhenItIsNotThePapersMerge() {
    DataProfile data = profile(10, 500);
    String plain = "network.recipe=plain strategy=";
    assertThat(said(plan(plain + "dimat", data, EIGHT_CORES)))
        .singleElement()
        .asString()
        .contains("--merge gram is not the DIMAT paper's", "--strategy gossip");
    assertThat(said(plan(plain + "dimat merge=weights", data, EIGHT_CORES)))
        .singleElement()
        .asString()
        .endsWith("which is --merge activations.");
    assertThat(said(plan(plain + "dimat merge=activations", data, EIGHT_CORES))).isEmpty();
    assertThat(said(plan(plain + "gossip", data, EIGHT_CORES))).isEmpty();
  }

  @Test
  void aRunOfAnEarlierReleaseKeepsItsDefaults() {
    Request resumed = new Request(Settings.parse("strategy=dimat"), option -> Optional.of(""));
    assertThat(
            NetworkPlanner.plan(resumed, profile(10, 500), EIGHT_CORES).config().complete().asMap())
        .containsEntry("network.recipe", "plain")
        .containsEntry("dimat.track", "never");
  }

  @Test
  void aStoredNetworkOpensWithoutThePlannerOrTheTrainer() {
    noClasses()
        .that()
        .resideInAnyPackage(
            "org.auxin.model..", "org.auxin.export..", "org.auxin.network.restore..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.auxin.network.train..", "org.auxin.network.plan..")
        .check(
            new ClassFileImporter()
                .importPaths(
                    Stream.of("model", "export", "network/restore")
                        .map(name -> TestSpark.buildFolder().resolve("classes/org/auxin/" + name))
                        .toList()));
  }
}

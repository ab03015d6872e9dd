package org.auxin.network.plan;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Optional;
import org.auxin.math.Matrix;
import org.auxin.network.ToyProblems;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Shard;
import org.junit.jupiter.api.Test;

class MethodAdviceTest {
  @Test
  void aRunThatWaitsForTheNetworkNamesAFasterSetting() {
    assertThat(advice("batch=1")).contains("--codec dithered --batch 8 --learning-rate 0.005");
    assertThat(advice("batch=20")).contains("--codec dithered");
    assertThat(advice("batch=20 codec=qcs")).contains("--strategy local-sgd");
    assertThat(advice("batch=2 strategy=local-sgd codec=qcs"))
        .contains("--set local-sgd.steps=200");
    assertThat(advice("optimizer=lbfgs")).isEmpty();
    assertThat(advice("shards=by-label")).contains("--rule admm --codec dithered");
    assertThat(advice("site=plant strategy=gossip"))
        .contains("--rule admm --codec dithered, in place of --strategy gossip");
    assertThat(advice("shards=by-label batch=20 codec=qcs network.activation=tanh")).isEmpty();
    assertThat(advice("rule=admm")).contains("--codec dithered");
    assertThat(advice("rule=admm codec=dithered")).isEmpty();
  }

  @Test
  void skewedShardsNameTheMethodThatCopesWithThem() {
    RowBlock rows = ToyProblems.clusters(600, 1);
    List<Shard> byLabel = ToyProblems.placed(rows, 3, row -> row % ToyProblems.CLASSES);
    // Each class is two opposite clusters, so both sides have all the classes.
    Matrix values = new Matrix(rows.count(), ToyProblems.WIDTH);
    rows.rows().copy(0, values);
    List<Shard> bySide = ToyProblems.placed(rows, 2, row -> values.get(row, 0) > 10 ? 1 : 0);
    String alone = "shards=as-read strategy=local-sgd";

    assertThat(warning(alone, byLabel))
        .contains("labels differ", "100%", "--strategy local-sgd", "--rule admm");
    assertThat(warning(alone + " task=regress", byLabel)).contains("labels differ", "100%");
    assertThat(warning(alone, bySide)).contains("features differ");
    assertThat(warning(alone + " layers=8,bn", byLabel))
        .contains("--strategy gossip")
        .doesNotContain("admm");
    assertThat(warning(alone, ToyProblems.dealt(rows, 30))).isEmpty();
    assertThat(warning("shards=as-read strategy=sync", byLabel)).isEmpty();
  }

  private static String warning(String settings, List<Shard> shards) {
    NetworkTrainer trainer =
        ToyProblems.trainer(ToyProblems.config(settings), new MemoryRunner<>(shards));
    trainer.start();
    return trainer.adviceOnShards().orElse("");
  }

  private static Optional<String> advice(String settings) {
    NetworkTrainer trainer =
        ToyProblems.trainer(
            ToyProblems.config("layers=8 " + settings),
            new MemoryRunner<>(ToyProblems.dealt(ToyProblems.clusters(400, 1), 2)));
    trainer.start();
    return trainer.adviceForSlowLinks();
  }
}

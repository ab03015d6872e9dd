package org.auxin.network.plan;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Optional;
import org.auxin.network.ToyProblems;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.rounds.MemoryRunner;
import org.junit.jupiter.api.Test;

class SlowLinksTest {
  @Test
  void aRunThatWaitsForTheNetworkNamesAFasterSetting() {
    assertThat(advice("batch=1")).contains("--codec dithered --batch 8 --learning-rate 0.005");
    assertThat(advice("batch=20")).contains("--codec dithered");
    assertThat(advice("batch=20 codec=qcs")).contains("--strategy local-sgd");
    assertThat(advice("batch=2 strategy=local-sgd codec=qcs"))
        .contains("--set local-sgd.steps=200");
    assertThat(advice("optimizer=lbfgs")).isEmpty();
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

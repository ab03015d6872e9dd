package org.auxin.network.train;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import org.auxin.network.ReopeningRunner;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Ensembles and moving averages around drivers that know nothing of them. */
class WrappersTest {
  private static final List<Shard> SHARDS = ToyProblems.dealt(ToyProblems.clusters(120, 1), 2);

  private static TrainedNetwork model(String settings) {
    return ToyProblems.model(ToyProblems.config(settings), SHARDS);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "strategy=dimat layers=6",
        "strategy=resist layers=2xres6",
        "rule=admm layers=6",
        "optimizer=lbfgs layers=6",
        "rule=mac layers=6",
        "strategy=ddg layers=6,6",
        "optimizer=svrg layers=6"
      })
  void eachMemberTrainsAsItWouldAloneAndResumes(String method) {
    String settings = method + " epochs=3 batch=40 network.average=0.5";
    TrainedNetwork ensemble = model(settings + " network.members=2");
    assertThat(ensemble.member(0).weights()).isEqualTo(model(settings).weights());
    assertThat(ensemble.member(1).weights())
        .isEqualTo(model(settings + " seed=" + new Members(2, 0, 1).seedOf(1)).weights());

    TrainingConfig config =
        ToyProblems.config(settings + " network.members=2 network.member-hold-out=0.2");
    Runner<Shard> runner = new ReopeningRunner<>(SHARDS);
    NetworkTrainer trainer = ToyProblems.trainer(config, runner);
    trainer.start();
    for (int round = 1; round <= 3; round++) {
      assertThat(trainer.round(round)).containsKey("validationLoss");
      Bundle saved = trainer.save().copy();
      trainer = ToyProblems.trainer(config, runner);
      trainer.restore(saved);
    }
    assertThat(trainer.finish().model().weights())
        .isEqualTo(ToyProblems.model(config, SHARDS).weights())
        .isNotEqualTo(ensemble.weights());
  }

  @Test
  void aDriversModelsAreAveragedByRounds() {
    String steps = "optimizer=lbfgs layers=4 batch=120 epochs=";
    float[] expected = model(steps + 1).weights();
    for (int round = 2; round <= 4; round++) {
      float[] weights = model(steps + round).weights();
      for (int i = 0; i < weights.length; i++) {
        expected[i] = 0.1f * expected[i] + 0.9f * weights[i];
      }
    }
    assertThat(model(steps + "4 network.average=0.1").weights())
        .containsExactly(expected, within(1e-5f));
  }

  @Test
  void membersThatStopByThemselvesAllGiveAModel() {
    assertThat(model("optimizer=sdca layers=none network.members=2").members())
        .hasSize(2)
        .allSatisfy(
            member ->
                assertThat(member.weights()).isNotEqualTo(new float[member.weights().length]));
  }
}

package org.auxin.network;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import org.auxin.error.UserException;
import org.auxin.rounds.History;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.Selected;
import org.auxin.rounds.Shard;
import org.auxin.rounds.TrainingLoop;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Codecs under every strategy that takes them. */
class CodecTrainingTest {
  private static final List<Shard> SHARDS = ToyProblems.dealt(ToyProblems.clusters(300, 1), 3);
  private static final String NETWORK = " layers=4xres48 epochs=8 batch=32";
  private static final String DIMAT = "strategy=dimat merge=weights dimat.moments=own";
  private static final String RESIST = "strategy=resist resist.min-depth=2 resist.steps=5";
  private static final String LOCAL = "strategy=local-sgd local-sgd.steps=5";

  /** The bounds on bytes include the weights that each epoch reports in full. */
  @ParameterizedTest
  @CsvSource({
    "strategy=sync, codec=dithered dithered.average=inverse-variance, 0.14",
    "strategy=sync, codec=nested nested.feedback=0.5, 0.12",
    "strategy=sync, codec=qcs, 0.05",
    "strategy=sync, codec=linear linear.participation=0.7, 0.26",
    "strategy=sync, codec=isgq isgq.average=inverse-variance, 0.14",
    "strategy=sync, codec=isgq isgq.factors=fitted, 0.11",
    LOCAL + ", codec=dithered, 0.22",
    LOCAL + ", codec=nested, 0.2",
    LOCAL + ", codec=qcs, 0.2",
    LOCAL + ", codec=linear, 0.6",
    DIMAT + " start=independent, codec=dithered, 0.3",
    DIMAT + ", codec=qcs, 0.3",
    DIMAT + ", codec=linear, 0.65",
    RESIST + ", codec=dithered, 0.7",
    RESIST + ", codec=qcs, 0.7"
  })
  void learnsFromFewerBytesAndKeepsItsMemoryInItsState(String strategy, String codec, double most) {
    TrainingConfig lossy = ToyProblems.config(strategy + " " + codec + NETWORK);
    TrainingLoop.Trained<Selected<TrainedNetwork>> trained =
        ToyProblems.train(lossy, new ReopeningRunner<>(SHARDS));
    TrainingLoop.Trained<Selected<TrainedNetwork>> exact =
        ToyProblems.train(ToyProblems.config(strategy + NETWORK), new MemoryRunner<>(SHARDS));
    assertThat(ToyProblems.accuracy(trained.model().model())).isGreaterThan(0.95);
    assertThat(trained.model().model().weights())
        .isEqualTo(ToyProblems.model(lossy, SHARDS).weights())
        .isNotEqualTo(exact.model().model().weights());
    assertThat((double) trained.history().bytesSent() / exact.history().bytesSent())
        .isLessThan(most);
  }

  @ParameterizedTest
  @CsvSource({
    "strategy=sync, codec=syndrome, 0.9",
    "strategy=sync, codec=dithered dithered.entropy=true, 0.9",
    LOCAL + ", codec=dithered dithered.entropy=true, 0.98"
  })
  void losslessStagesTrainTheWeightsOfDitheredFromFewerBytes(
      String strategy, String codec, double most) {
    String run = strategy + " layers=96,96 epochs=12 rounds=2 batch=100 ";
    TrainingLoop.Trained<Selected<TrainedNetwork>> plain =
        ToyProblems.train(ToyProblems.config(run + "codec=dithered"), new MemoryRunner<>(SHARDS));
    TrainingLoop.Trained<Selected<TrainedNetwork>> coded =
        ToyProblems.train(ToyProblems.config(run + codec), new ReopeningRunner<>(SHARDS));
    assertThat(coded.model().model().weights()).isEqualTo(plain.model().model().weights());
    assertThat((double) coded.history().bytesSent()).isLessThan(most * plain.history().bytesSent());
    if (codec.equals("codec=syndrome")) {
      assertThat(total(coded.history(), "syndromeParts"))
          .isGreaterThan(10 + total(coded.history(), "resentParts"));
    }
  }

  private static double total(History history, String measure) {
    return history.rounds().stream().mapToDouble(round -> round.measures().get(measure)).sum();
  }

  @ParameterizedTest
  @ValueSource(strings = {"codec=linear linear.fold=1", "codec=isgq isgq.levels=256"})
  void aCodecThatLosesNearlyNothingTakesTheStepsOfTheRing(String codec) {
    String plain = "layers=32,bn,16 epochs=1 batch=32 optimizer=sgd";
    assertThat(ToyProblems.model(ToyProblems.config(plain + " " + codec), SHARDS).weights())
        .containsExactly(
            ToyProblems.model(ToyProblems.config(plain), SHARDS).weights(), within(0.02f));
  }

  @ParameterizedTest
  @CsvSource({
    "codec=isgq strategy=local-sgd, never sends",
    "codec=isgq rule=dfa, factors of backprop",
    "codec=nested strategy=dimat, to infer",
    "codec=nested strategy=gossip, to infer",
    "codec=syndrome strategy=local-sgd, dithered.entropy=true",
    "codec=nested nested.cell=7 nested.levels=7, less than nested.levels",
    "codec=linear linear.fold=4 linear.feedback=1, must be below 0.500",
    "codec=qcs qcs.estimate=unbiased qcs.feedback=0.5, grows without bound",
    "codec=qcs qcs.feedback=much, auto",
    "codec=qcs strategy=gossip qcs.average=inverse-variance, mixing matrix",
    "codec=qcs strategy=ddg, takes no --codec"
  })
  void refusesWhatCannotWork(String settings, String reason) {
    assertThatThrownBy(() -> ToyProblems.config(settings))
        .isInstanceOf(UserException.class)
        .hasMessageContaining(reason);
  }
}

package org.auxin.network;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Stream;
import org.auxin.layer.Shape;
import org.auxin.network.merge.Rewrite;
import org.auxin.network.plan.MethodRegistry;
import org.auxin.network.restore.Rules;
import org.auxin.network.train.WarmStart;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.rounds.TrainingLoop;
import org.auxin.table.encode.FeatureMatch;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class WarmStartTest {
  private static final RowBlock ROWS = ToyProblems.clusters(240, 1);

  static Stream<String> methods() {
    return Stream.of(Rules.CHOICE, MethodRegistry.OPTIMIZERS, MethodRegistry.STRATEGIES)
        .flatMap(choice -> choice.names().stream().map(name -> choice.name() + "=" + name))
        .filter(method -> !method.equals("optimizer=sdca"));
  }

  /** One step from drawn weights would leave a network near chance, which is a third. */
  @ParameterizedTest
  @MethodSource("methods")
  void everyMethodGoesOnFromTheWeightsThatItIsGiven(String method) {
    boolean resists = method.equals("strategy=resist");
    String layers =
        resists || method.equals("rule=minimizing-movement") ? " layers=4xres16" : " layers=16,16";
    TrainingConfig config =
        ToyProblems.config(
            method
                + layers
                + (resists ? " resist.min-depth=1" : "")
                + " epochs=1 batch=240 network.members=1");
    TrainedNetwork earlier =
        ToyProblems.model(
            ToyProblems.config(
                "epochs=40 batch=30 adam.rate=0.02"
                    + layers
                    + " network.activation="
                    + config.settings().get(NetworkOptions.ACTIVATION)),
            ToyProblems.dealt(ROWS, 1));
    Network network = Network.of(config, Shape.flat(ToyProblems.WIDTH), ToyProblems.CLASSES);
    TrainedNetwork start =
        new Rewrite(
                network,
                earlier.scaling(),
                FeatureMatch.SAME,
                FeatureMatch.SAME,
                new int[] {0, 1, 2})
            .of(earlier, 1);
    Runner<Shard> runner = new MemoryRunner<>(ToyProblems.dealt(ROWS, 2));
    TrainedNetwork later =
        TrainingLoop.run(
                ToyProblems.trainer(config, runner)
                    .from(new WarmStart(false, measured -> List.of(start), 1)),
                runner)
            .model()
            .model();
    assertThat(ToyProblems.accuracy(later)).isGreaterThan(0.85);
    assertThat(later.network().continues()).isFalse();
  }
}

package org.auxin.network;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.layer.Shape;
import org.auxin.math.Row;
import org.auxin.network.plan.MethodRegistry;
import org.auxin.network.plan.NetworkPlanner;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.rounds.TrainingLoop;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Every method either trains a network with strides and blocks, or says why it cannot. */
class ResNetMethodsTest {
  private static final String RESNET = "conv4,bn,block4,block6s2,block6,gap";
  private static final Shape SHAPE = new Shape(6, 6, 1);

  static Stream<Arguments> methods() {
    return MethodRegistry.CHOICES.stream()
        .flatMap(choice -> choice.names().stream().map(name -> choice.name() + "=" + name))
        .flatMap(
            method ->
                Stream.of(
                        RESNET,
                        "conv4s2,poolk2s1,conv4k2p0",
                        "conv4,residual(conv4),residual(conv5s2|conv5k1s2),poolk2s1,gap")
                    .limit(method.matches("(rule|optimizer|precondition)=.*") ? 3 : 1)
                    .map(layers -> Arguments.of(method, layers)));
  }

  @ParameterizedTest
  @MethodSource("methods")
  void itLearnsOrRefuses(String method, String layers) {
    TrainingConfig config;
    try {
      config = config(method + " layers=" + layers);
    } catch (UserException refusal) {
      assertThat(refusal)
          .hasMessageMatching("(?s).*(only these kinds|cannot hold bn|needs|dense).*");
      assertThat(
              layers.equals(RESNET)
                  && method.matches(
                      ".*=(ddg|fdg|features-replay|pipeline|block-local|minimizing-movement|resist|gossip|dimat|evolved)"))
          .isFalse();
      return;
    }
    TrainedNetwork model = model(config);
    assertThat(model.quality(model.score(stripes(90, 2)))).isGreaterThan(0.55);
  }

  @ParameterizedTest
  @ValueSource(strings = {"sync", "local-sgd", "gossip", "resist", "ddg"})
  void augmentationChangesTheModelAndRepeatsToTheBit(String strategy) {
    String plain = "layers=" + RESNET + " epochs=1 strategy=" + strategy;
    assertThat(model(config(plain + " augment=crop,flip")).weights())
        .isEqualTo(model(config(plain + " augment=flip,crop")).weights())
        .isNotEqualTo(model(config(plain)).weights());
  }

  @Test
  void aLoopThatNeedsTheSameRowsRefusesAugmentation() {
    assertThatThrownBy(() -> config("layers=conv2 optimizer=lbfgs augment=flip"))
        .hasMessage(Refusal.AUGMENTED_LOOP.message());
  }

  private static TrainingConfig config(String pairs) {
    return NetworkPlanner.resolve(
        Settings.parse(pairs.split(" "))
            .over(Settings.parse("epochs=10", "rounds=2", "batch=16", "partitions=2")));
  }

  private static TrainedNetwork model(TrainingConfig config) {
    Runner<Shard> runner = new MemoryRunner<>(ToyProblems.dealt(stripes(160, 1), 2));
    return TrainingLoop.run(
            new NetworkTrainer(runner, config, Network.of(config, SHAPE, 3)), runner)
        .model()
        .model();
  }

  /**
   * Noisy images, bright below in class 0, on the right in class 1, and in two corners in class 2.
   */
  private static RowBlock stripes(int count, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    RowBlock.Builder rows = new RowBlock.Builder(SHAPE.size());
    for (int row = 0; row < count; row++) {
      float[] image = new float[SHAPE.size()];
      for (int i = 0; i < image.length; i++) {
        int stripe = (row % 3 != 1 ? i / 6 / 3 : 0) + (row % 3 != 0 ? i % 6 / 3 : 0);
        image[i] = (float) ((row % 3 + 1) * (stripe % 2) + 0.2 * random.nextGaussian());
      }
      rows.add(row, Row.of(image), row % 3);
    }
    return rows.build();
  }
}

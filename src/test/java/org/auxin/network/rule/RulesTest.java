package org.auxin.network.rule;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.auxin.config.Settings;
import org.auxin.math.Blas;
import org.auxin.network.GradientRule;
import org.auxin.network.Learner;
import org.auxin.network.TinyNetwork;
import org.auxin.network.ToyProblems;
import org.auxin.network.restore.Rules;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.History;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.Shard;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What the rules that stand in for backprop have in common. */
class RulesTest {
  private static final List<Shard> SHARDS = ToyProblems.dealt(ToyProblems.clusters(600, 1), 2);

  static Stream<String> rulesAndVariants() {
    Stream<String> rules =
        Rules.CHOICE.entries().stream()
            .filter(
                entry ->
                    entry.create(Settings.DEFAULTS) instanceof GradientRule
                        && !entry.name().equals("lifted"))
            .map(
                entry ->
                    entry.name()
                        + (entry.name().equals("minimizing-movement") ? " layers=3xres16" : ""));
    return Stream.concat(
        rules,
        Stream.of(
            "ep ep.untied=true",
            "continual-ep continual-ep.vector-field=true",
            "ep ep.nudging=random-sign",
            "ep network.loss=squared",
            "dtp dtp.loss=drl",
            "ddtp ddtp.feedback=rhl"));
  }

  @ParameterizedTest
  @MethodSource("rulesAndVariants")
  void learnsUnderStrategiesThatMergeWeights(String rule) {
    for (String strategy : List.of("local-sgd", "dimat")) {
      String settings = "layers=32,16 epochs=30 batch=32 strategy=" + strategy + " rule=" + rule;
      assertThat(ToyProblems.accuracy(ToyProblems.model(ToyProblems.config(settings), SHARDS)))
          .as(strategy)
          .isGreaterThan(0.9);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ep",
        "ep ep.untied=true",
        "ddtp",
        "scaled-dtp",
        "dfa",
        "fixed-feedback",
        "hebbian-feedback",
        "svd-alignment",
        "fenchel"
      })
  void itsUpdatesOfAConvolutionLowerTheLoss(String rule) {
    TinyNetwork probe = TinyNetwork.of("layers=conv4,conv4,pool,8 rule=" + rule);
    Learner learner = probe.learner(new Bundle());
    float[] weights = probe.weights();
    float[] gradient = new float[weights.length];
    // At a constant step EP's loss ends wherever rounding takes it, so the step shrinks.
    for (int step = 0; step < 800; step++) {
      learner.learn(weights, probe.batch(step), gradient);
      Blas.axpy(weights.length, -0.03f * (1 - step / 800f), gradient, 0, weights, 0);
    }
    assertThat(probe.loss(weights)).isLessThan(0.3 * probe.loss(probe.weights()));
    assertThat(weights[9 * 4]).as("the first convolution's bias").isNotZero();
  }

  @Test
  void anglesShowHowFarEachLayersUpdateIsFromTheGradient() {
    assertThat(angles("backprop").get("angle.layers.0.0.weight")).isLessThan(0.01);
    Map<String, Double> direct = angles("dfa");
    assertThat(direct.get("angle.layers.2.0.weight")).isLessThan(0.01);
    assertThat(direct.get("angle.layers.0.0.weight")).isBetween(10.0, 90.0);
    assertThat(angles("scaled-dtp").get("angle.layers.0.0.weight"))
        .isBetween(0.1, direct.get("angle.layers.0.0.weight"));
    assertThat(angles("ep").get("angle.layers.0.0.weight")).isBetween(0.01, 30.0);
  }

  private static Map<String, Double> angles(String rule) {
    History history =
        ToyProblems.train(
                ToyProblems.config(
                    "layers=32,16 epochs=30 rounds=2 batch=32 network.angles=true rule=" + rule),
                new MemoryRunner<>(SHARDS))
            .history();
    return history.rounds().get(1).measures();
  }
}

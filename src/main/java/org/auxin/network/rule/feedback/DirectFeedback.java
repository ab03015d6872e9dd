package org.auxin.network.rule.feedback;

import static org.auxin.layer.Architecture.Kind.AVGPOOL;
import static org.auxin.layer.Architecture.Kind.BN;
import static org.auxin.layer.Architecture.Kind.CONV;
import static org.auxin.layer.Architecture.Kind.DENSE;
import static org.auxin.layer.Architecture.Kind.DROPOUT;
import static org.auxin.layer.Architecture.Kind.POOL;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.auxin.config.MethodEntry;
import org.auxin.config.Settings;
import org.auxin.layer.Architecture;
import org.auxin.layer.Dense;
import org.auxin.layer.Layer;
import org.auxin.layer.Trace;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.Batch;
import org.auxin.network.Compatibility;
import org.auxin.network.GradientRule;
import org.auxin.network.Learner;
import org.auxin.network.Network;
import org.auxin.network.Rule;
import org.auxin.network.TrainingConfig;
import org.auxin.network.optimizer.Sgd;
import org.auxin.network.rule.RoutedLearner;
import org.auxin.rounds.Bundle;

/** Direct feedback alignment: block i's error is {@code D_i e}, for a fixed random matrix D_i. */
public record DirectFeedback() implements GradientRule {
  public static final MethodEntry<Rule> ENTRY =
      new MethodEntry<>(
          "dfa",
          "every block gets the output's error through a fixed random matrix",
          "Nøkland, Direct Feedback Alignment Provides Learning in Deep Neural Networks",
          List.of(),
          settings -> new DirectFeedback());

  @Override
  public boolean descendsRowLosses() {
    return true;
  }

  @Override
  public Learner open(Network network, long seed, Bundle state) {
    List<FeedbackMap> maps = maps(network, seed);
    return new RoutedLearner(network) {
      @Override
      protected void route(float[] weights, Batch batch, Matrix error, float[] gradient) {
        List<Trace> blocks = tape().traces();
        for (int i = 0; i < blocks.size(); i++) {
          blocks
              .get(i)
              .gradient(weights, i < maps.size() ? maps.get(i).apply(error) : error, gradient);
        }
      }
    };
  }

  /**
   * Units that are off pass no error on, and random feedback switches many off before it aligns.
   */
  @Override
  public Settings preferences() {
    return Settings.parse("network.activation=tanh");
  }

  /** Inside a residual block the error would have to pass through forward weights. */
  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    return Compatibility.layers(
        config,
        "sends the error straight to each linear layer, and a residual block hides some",
        DENSE,
        CONV,
        POOL,
        AVGPOOL,
        Architecture.Kind.GAP,
        BN,
        DROPOUT);
  }

  /** One for each hidden block. They are never stepped, so the seed is all their state. */
  static List<FeedbackMap> maps(Network network, long seed) {
    List<Layer> blocks = network.blocks().layers();
    List<FeedbackMap> maps = new ArrayList<>();
    for (int i = 0; i < blocks.size() - 1; i++) {
      int units = blocks.get(i).output().size();
      // At this gain an error keeps its length.
      Dense map =
          new Dense(
              network.blocks().output(), units, Math.sqrt((double) network.outputs() / units));
      maps.add(
          new FeedbackMap(
              map, new Sgd(0, 0, false, 0), RandomStreams.of(seed, "feedback", i), new Bundle()));
    }
    return maps;
  }
}

package org.auxin.network.rule.feedback;

import java.util.List;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.layer.ParameterSpec;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.Batch;
import org.auxin.network.GradientRule;
import org.auxin.network.Learner;
import org.auxin.network.Network;
import org.auxin.network.Rule;
import org.auxin.network.rule.RoutedLearner;
import org.auxin.rounds.Bundle;

/**
 * Errors pass down layer by layer, through random weights R in place of the forward weights W
 * (Amit). R receives {@code coupling} times every change of W, so {@code R - coupling W} never
 * changes; it is never told W itself. With a coupling of 0 this is plain feedback alignment.
 */
public record ChainedFeedback(float coupling) implements GradientRule {
  private static final String PAPER =
      "Amit, Deep learning with asymmetric connections and Hebbian updates";
  private static final Option<Double> COUPLING =
      Option.number(
          "hebbian-feedback.coupling",
          1,
          0,
          100,
          "the share of each forward change that the feedback gets");

  public static final MethodEntry<Rule> FIXED =
      new MethodEntry<>(
          "fixed-feedback",
          "errors pass down through fixed random weights",
          PAPER,
          List.of(),
          settings -> new ChainedFeedback(0));

  public static final MethodEntry<Rule> HEBBIAN =
      new MethodEntry<>(
          "hebbian-feedback",
          "errors pass down through random weights that get the forward weights' changes",
          PAPER,
          List.of(COUPLING),
          settings -> new ChainedFeedback(settings.get(COUPLING).floatValue()));

  @Override
  public boolean descendsRowLosses() {
    return true;
  }

  @Override
  public Learner open(Network network, long seed, Bundle state) {
    // No error is wanted below the first matrix, so its feedback is never updated.
    List<ParameterSpec> parameterSpecs =
        network.blocks().parameterSpecs("", 0).stream()
            .filter(spec -> spec.offset() > 0 || spec.kind() != ParameterSpec.Kind.WEIGHT)
            .toList();
    float[] feedback = state.has("feedback") ? state.floats("feedback") : random(network, seed);
    return new RoutedLearner(network) {
      /** The forward weights as of the last batch; empty before the first. */
      private float[] seen = state.has("seen") ? state.floats("seen") : new float[0];

      @Override
      protected void route(float[] weights, Batch batch, Matrix error, float[] gradient) {
        if (seen.length == 0) {
          seen = weights.clone();
        }
        for (ParameterSpec spec : parameterSpecs) {
          int at = spec.offset();
          if (spec.kind() != ParameterSpec.Kind.WEIGHT) {
            // Batch norm's gains belong to their own units, and are no connection.
            System.arraycopy(weights, at, feedback, at, spec.size());
          } else if (coupling > 0) {
            Blas.axpy(spec.size(), -1, weights, at, seen, at);
            Blas.axpy(spec.size(), -coupling, seen, at, feedback, at);
            System.arraycopy(weights, at, seen, at, spec.size());
          }
        }
        tape().gradient(feedback, error, gradient);
      }

      @Override
      public Bundle save() {
        return coupling > 0
            ? new Bundle().put("feedback", feedback).put("seen", seen)
            : new Bundle();
      }
    };
  }

  @Override
  public Settings preferences() {
    return new DirectFeedback().preferences();
  }

  private static float[] random(Network network, long seed) {
    float[] feedback = new float[network.blocks().parameters()];
    network.blocks().initialise(feedback, 0, RandomStreams.of(seed, "feedback"));
    return feedback;
  }
}

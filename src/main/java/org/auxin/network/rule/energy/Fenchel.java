package org.auxin.network.rule.energy;

import static org.auxin.layer.Architecture.Kind.CONV;
import static org.auxin.layer.Architecture.Kind.DENSE;
import static org.auxin.layer.Architecture.Kind.DROPOUT;
import static org.auxin.layer.Architecture.Kind.POOL;

import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.layer.Nonlinearity;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Sequential;
import org.auxin.layer.Trace;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.network.Compatibility;
import org.auxin.network.GradientRule;
import org.auxin.network.Learner;
import org.auxin.network.Network;
import org.auxin.network.Rule;
import org.auxin.network.TrainingConfig;
import org.auxin.network.rule.RoutedLearner;
import org.auxin.rounds.Bundle;

/**
 * Fenchel back-propagation (Zach, equations 51 and 53). A unit with input a and error g takes the
 * target {@code f(a - beta g)} and passes on {@code (f(a) - target) / beta}. The slope of f is
 * never used, so a large beta revives units that are off. Its limit at beta = 0 is backprop.
 *
 * @param beta for one row's own error; the paper's is larger by its batch size
 * @param negativeStart whether the first layer's weights all start negative, as in its experiment
 */
public record Fenchel(float beta, boolean negativeStart) implements GradientRule {
  private static final Option<Double> BETA =
      Option.nonNegative(
          "fenchel.beta", 1, "how far a target looks along the error; 0 is backprop");
  private static final Option<Boolean> NEGATIVE =
      Option.flag(
          "fenchel.negative-start", false, "start the first layer with negative weights only");

  public static final MethodEntry<Rule> ENTRY =
      new MethodEntry<>(
          "fenchel",
          "finite differences of the activations take the place of their slopes",
          "Zach, Bilevel Programs Meet Deep Learning: A Unifying View on Inference Learning Methods",
          List.of(BETA, NEGATIVE),
          settings -> new Fenchel(settings.get(BETA).floatValue(), settings.get(NEGATIVE)));

  @Override
  public Learner open(Network network, long seed, Bundle state) {
    return new RoutedLearner(network) {
      private final List<Trace> leaves = tape().leaves();
      private final List<RowBuffer> buffers =
          leaves.stream().map(leaf -> new RowBuffer(leaf.layer().output().size())).toList();

      @Override
      protected void route(float[] weights, Batch batch, Matrix outputError, float[] gradient) {
        Matrix error = outputError;
        for (int i = leaves.size() - 1; i > 0; i--) {
          Trace leaf = leaves.get(i);
          if (beta > 0 && leaf.layer() instanceof Nonlinearity units) {
            Matrix target = buffers.get(i).sum(1, leaf.input(), -beta, error);
            units.activation().apply(target.data, target.data, target.size());
            error =
                buffers.get(i).scaled(1 / beta, buffers.get(i).sum(1, leaf.output(), -1, target));
          } else {
            error = leaf.backward(weights, error, gradient);
          }
        }
        leaves.get(0).gradient(weights, error, gradient);
      }
    };
  }

  @Override
  public void initialise(Sequential blocks, float[] weights, SplittableRandom random) {
    ParameterSpec first = blocks.parameterSpecs("", 0).get(0);
    for (int i = first.offset(); negativeStart && i < first.end(); i++) {
      weights[i] = -Math.abs(weights[i]);
    }
  }

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    return Compatibility.layers(
        config, "nudges one linear layer and one activation at a time", DENSE, CONV, POOL, DROPOUT);
  }
}

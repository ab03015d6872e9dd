package org.auxin.network.rule.feedback;

import static org.auxin.layer.Architecture.Kind.CONV;
import static org.auxin.layer.Architecture.Kind.DENSE;
import static org.auxin.layer.Architecture.Kind.DROPOUT;
import static org.auxin.layer.Architecture.Kind.POOL;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Pass;
import org.auxin.layer.Sequential;
import org.auxin.layer.Tape;
import org.auxin.math.Matrix;
import org.auxin.network.Compatibility;
import org.auxin.network.GradientRule;
import org.auxin.network.Inference;
import org.auxin.network.Learner;
import org.auxin.network.Network;
import org.auxin.network.Rule;
import org.auxin.network.TrainingConfig;
import org.auxin.rounds.Bundle;

/**
 * SVD-space alignment. Every weight matrix is factored once, and its {@link SvdFactors} then learn
 * from a direct random projection f of the output's error, while the hidden layers' rank is cut.
 *
 * <p>The paper's feedback factors must be shaped like the layer in one equation and like the output
 * in another. Here the projection is a matrix of its own, and the factors that the alignment term
 * pulls towards are the layer's first ones. The fields weigh the terms beside the projected error.
 *
 * @param cosine on {@code 1 - cos(z, -f)}, for the layer's output z
 * @param align on the factors' squared distance from where they started
 * @param ortho on {@code |U U' - I|^2 + |V V' - I|^2}
 * @param hoyer on {@code |s|_1 / |s|_2}, in the last tenth of each tenth of the run
 * @param energy the share of the squared values that a cut layer keeps; 1 cuts nothing
 * @param backprop whether errors come by backpropagation instead, to measure angles against
 */
public record SvdAlignment(
    float cosine, float align, float ortho, float hoyer, double energy, boolean backprop)
    implements GradientRule {
  private static final Option<Double> COSINE =
      Option.number(
          "svd-alignment.cosine",
          0.01,
          -100,
          100,
          "turns a layer's output against its error; negative is as the paper prints it");
  private static final Option<Double> ALIGN =
      weight("align", 1e-4, "pulls the factors back to their start");
  private static final Option<Double> ORTHO =
      weight("ortho", 1e-3, "keeps the factors orthonormal");
  private static final Option<Double> HOYER =
      weight("hoyer", 0.01, "drives small singular values to zero");
  private static final Option<Double> ENERGY =
      Option.number(
          "svd-alignment.energy",
          0.95,
          0.01,
          1,
          "the share of the squared singular values to keep; 1 keeps the full rank");

  public static final MethodEntry<Rule> ENTRY =
      new MethodEntry<>(
          "svd-alignment",
          "each layer's singular factors learn from direct feedback, while its rank is cut",
          "Unlocking SVD-Space for Feedback Aligned Local Training (anonymous)",
          List.of(COSINE, ALIGN, ORTHO, HOYER, ENERGY),
          s ->
              new SvdAlignment(
                  s.get(COSINE).floatValue(),
                  s.get(ALIGN).floatValue(),
                  s.get(ORTHO).floatValue(),
                  s.get(HOYER).floatValue(),
                  s.get(ENERGY),
                  false));

  @Override
  public Learner open(Network network, long seed, Bundle state) {
    return new FactorLearner(this, network, seed);
  }

  @Override
  public Optional<GradientRule> exact() {
    return Optional.of(new SvdAlignment(0, 0, 0, 0, energy, true));
  }

  @Override
  public Settings preferences() {
    return new DirectFeedback().preferences();
  }

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    return Compatibility.layers(
            config,
            "sends the error straight to the factors of one matrix in each block",
            DENSE,
            CONV,
            POOL,
            DROPOUT)
        .or(() -> Compatibility.noPreconditioner(config));
  }

  @Override
  public List<ParameterSpec> ownParameterSpecs(Sequential blocks) {
    return SvdFactors.of(blocks).stream()
        .flatMap(factors -> factors.parameterSpecs().stream())
        .toList();
  }

  @Override
  public void initialise(Sequential blocks, float[] weights, SplittableRandom random) {
    SvdFactors.of(blocks).forEach(factors -> factors.decompose(weights));
  }

  /** Moves the components that are kept to the front of their factors, and zeroes the rest. */
  @Override
  public float[] finished(Sequential blocks, float[] weights) {
    float[] cut = weights.clone();
    List<SvdFactors> all = SvdFactors.of(blocks);
    for (int layer = 0; layer < all.size(); layer++) {
      int[] kept = active(all, layer, weights, 1);
      all.get(layer).matrix().in(cut).fill(0);
      for (ParameterSpec factor : all.get(layer).parameterSpecs()) {
        factor.in(cut).fill(0);
        SvdFactors.gather(factor, weights, kept, factor.in(cut));
      }
    }
    return cut;
  }

  @Override
  public int storedRows(ParameterSpec spec, float[] weights) {
    Matrix tensor = spec.in(weights);
    int rows = spec.rows();
    while (rows > 0 && !spec.name().endsWith("bias") && tensor.squaredNorm(rows - 1) == 0) {
      rows--;
    }
    return rows;
  }

  @Override
  public Optional<float[]> feedforwardWeights(Sequential blocks, float[] weights) {
    float[] composed = Arrays.copyOf(weights, blocks.parameters());
    for (SvdFactors factors : SvdFactors.of(blocks)) {
      factors.compose(
          weights,
          factors.components(weights),
          SvdFactors.scratch(factors.left()),
          SvdFactors.scratch(factors.right()),
          composed);
    }
    return Optional.of(composed);
  }

  @Override
  public Inference inference(Sequential blocks) {
    Tape tape = blocks.trace(0);
    float[][] composed = {new float[0]};
    float[][] composedFrom = {new float[0]};
    return (weights, inputs) -> {
      if (!Arrays.equals(weights, composedFrom[0])) {
        composedFrom[0] = weights.clone();
        composed[0] = feedforwardWeights(blocks, weights).orElseThrow();
      }
      return tape.forward(composed[0], inputs, Pass.PREDICT);
    };
  }

  /** The output layer keeps its rank, as each class needs a direction. */
  int[] active(List<SvdFactors> all, int layer, float[] weights, double progress) {
    return layer == all.size() - 1 || energy == 1
        ? all.get(layer).components(weights)
        : all.get(layer).active(weights, progress, energy);
  }

  private static Option<Double> weight(String name, double value, String help) {
    return Option.nonNegative("svd-alignment." + name, value, help);
  }
}

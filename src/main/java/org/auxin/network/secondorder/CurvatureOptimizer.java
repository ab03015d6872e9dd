package org.auxin.network.secondorder;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.layer.PlainLoss;
import org.auxin.network.Compatibility;
import org.auxin.network.MethodAxis;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;

/** A second-order optimizer that works with curvature products, on a subsample of each batch. */
abstract class CurvatureOptimizer extends SecondOrder {

  /** Subsamples are this share of the batch, and no smaller than {@link #MIN_SAMPLE}. */
  private static final int SAMPLE_DIVISOR = 8;

  private static final int MIN_SAMPLE = 1000;

  /** A gradient shorter than this is float's rounding, and leads nowhere. */
  static final double MIN_GRADIENT = 1e-7;

  final String matrix;
  final int products;
  private final int sample;

  /** The options that such optimizers share, under one method's name. */
  record Shared(
      Option<String> matrix,
      Option<Integer> products,
      Option<Integer> sample,
      Option<Double> ridge) {
    static Shared of(String method, int products) {
      return new Shared(
          Option.word(
              method + ".curvature",
              List.of(
                  CurvatureChoice.HYBRID, CurvatureChoice.GAUSS_NEWTON, CurvatureChoice.HESSIAN),
              "hybrid is Gauss-Newton until it stalls, and then the Hessian"),
          Option.integer(
              method + ".products", products, 1, 100_000, "the most iterations of an inner solve"),
          Option.atLeast(
              method + ".sample",
              0,
              0,
              "the rows of a product; 0 is an eighth of the batch, and at least 1,000"),
          SecondOrder.ridge(method, 3));
    }

    List<Option<?>> and(Option<?>... more) {
      return Stream.concat(Stream.of(matrix, products, sample, ridge), Stream.of(more)).toList();
    }
  }

  CurvatureOptimizer(Shared options, Settings settings) {
    super(settings.get(options.ridge));
    matrix = settings.get(options.matrix);
    products = settings.get(options.products);
    sample = settings.get(options.sample);
  }

  @Override
  final int defaultEpochs() {
    return 10;
  }

  @Override
  final int sample(TrainingPlan plan) {
    return sample > 0 ? sample : Math.max(MIN_SAMPLE, plan.batch() / SAMPLE_DIVISOR);
  }

  @Override
  public final Optional<String> incompatibility(TrainingConfig config) {
    if (config.loss() == PlainLoss.HINGE) {
      return Optional.of(
          config.flag(MethodAxis.OPTIMIZER)
              + " needs a loss with curvature, which network.loss=hinge lacks");
    }
    return Compatibility.loss(
            config,
            MethodAxis.OPTIMIZER,
            config.loss() instanceof PlainLoss || config.loss().isSquared(),
            "the squared loss, or the softmax of one label, whose curvatures it knows")
        .or(() -> super.incompatibility(config));
  }
}

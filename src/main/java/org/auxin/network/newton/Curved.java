package org.auxin.network.newton;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.auxin.catalogue.Option;
import org.auxin.catalogue.Settings;
import org.auxin.network.Catalogue;
import org.auxin.network.Job;
import org.auxin.network.Recipe;
import org.auxin.network.layer.Loss;

/** A second-order optimizer that works with curvature products, on a subsample of each batch. */
abstract class Curved extends SecondOrder {
  private static final long serialVersionUID = 1L;

  /** Subsamples are this share of the batch, and no smaller than {@link #LEAST_SAMPLE}. */
  private static final int SAMPLE_DIVISOR = 8;

  private static final int LEAST_SAMPLE = 1000;

  /** A gradient shorter than this is float's rounding, and leads nowhere. */
  static final double LEAST_GRADIENT = 1e-7;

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
              List.of(MatrixChoice.HYBRID, MatrixChoice.GAUSS_NEWTON, MatrixChoice.HESSIAN),
              "hybrid is Gauss-Newton until it stalls, and then the Hessian"),
          Option.integer(
              method + ".products", products, 1, 100_000, "the most iterations of an inner solve"),
          Option.integer(
              method + ".sample",
              0,
              0,
              Integer.MAX_VALUE,
              "the rows of a product; 0 is an eighth of the batch, and at least 1,000"),
          SecondOrder.ridge(method, 3));
    }

    List<Option<?>> and(Option<?>... more) {
      return Stream.concat(Stream.of(matrix, products, sample, ridge), Stream.of(more)).toList();
    }
  }

  Curved(Shared options, Settings settings) {
    super(settings.get(options.ridge));
    matrix = settings.get(options.matrix);
    products = settings.get(options.products);
    sample = settings.get(options.sample);
  }

  @Override
  final int usualEpochs() {
    return 10;
  }

  @Override
  final int sample(Job job) {
    return sample > 0 ? sample : Math.max(LEAST_SAMPLE, job.batch() / SAMPLE_DIVISOR);
  }

  @Override
  public final Optional<String> objection(Recipe recipe) {
    if (recipe.loss() == Loss.HINGE) {
      return Optional.of(
          "--optimizer "
              + recipe.name(Catalogue.OPTIMIZERS)
              + " needs a loss with curvature, which network.loss=hinge lacks");
    }
    return super.objection(recipe);
  }
}

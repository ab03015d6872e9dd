package org.auxin.network.merge;

import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Residual;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.network.Network;
import org.auxin.network.PiecewiseEncoding;
import org.auxin.network.Refusal;
import org.auxin.network.Scaling;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.Vocabulary;
import org.jspecify.annotations.Nullable;

/**
 * Rewrites networks with piecewise-linear encodings or vocabularies, so that all have the same
 * inputs.
 */
public final class CommonEncoding {
  private CommonEncoding() {}

  /**
   * Networks that compute the same as these, from an encoding with the edges of all and a
   * vocabulary with the features of all.
   *
   * @param networks gives their architecture for another number of inputs
   */
  public static List<TrainedNetwork> of(
      List<TrainedNetwork> models, IntFunction<Network> networks) {
    if (models.get(0).scaling().dense().encoding() == null) {
      return models;
    }
    PiecewiseEncoding union =
        PiecewiseEncoding.union(models.stream().map(CommonEncoding::encoding).toList());
    List<Vocabulary> vocabularies =
        models.stream().flatMap(model -> Stream.ofNullable(model.scaling().sparse())).toList();
    Vocabulary words = vocabularies.isEmpty() ? null : joined(vocabularies);
    Network wider = networks.apply(union.width() + (words == null ? 0 : words.inputs()));
    return models.stream()
        .map(
            model ->
                words == null && Arrays.equals(encoding(model).edges(), union.edges())
                    ? model
                    : TrainedNetwork.of(
                        model.members().stream()
                            .map(one -> refined(one, union, words, wider))
                            .toList()))
        .toList();
  }

  /** Every feature that any has, with the factor of the first that gives it an input. */
  private static Vocabulary joined(List<Vocabulary> all) {
    int[] columns =
        all.stream()
            .flatMapToInt(one -> Arrays.stream(one.columns()))
            .sorted()
            .distinct()
            .toArray();
    Vocabulary hashing = Collections.max(all, Comparator.comparingInt(Vocabulary::buckets));
    if (all.stream().anyMatch(one -> one.buckets() > 0 && one.buckets() != hashing.buckets())) {
      throw Refusal.HASHED_MERGE.exception();
    }
    float[] factors = new float[columns.length + 1];
    factors[columns.length] = hashing.factorOf(hashing.inputs());
    for (Vocabulary one : all) {
      for (int input = 0; input < one.columns().length; input++) {
        int at = Arrays.binarySearch(columns, one.columns()[input]);
        factors[at] = factors[at] == 0 ? one.factorOf(input) : factors[at];
      }
    }
    int features = all.stream().mapToInt(Vocabulary::features).max().orElseThrow();
    return new Vocabulary(features, columns, factors, hashing.buckets(), Scaling.NONE);
  }

  /** A bin's weights are shared among the finer bins within it, in proportion to their widths. */
  private static TrainedNetwork refined(
      TrainedNetwork model, PiecewiseEncoding to, @Nullable Vocabulary words, Network wider) {
    ParameterSpec before = model.network().parameterSpecs().get(0);
    ParameterSpec after = wider.parameterSpecs().get(0);
    int rest = model.weights().length - before.size();
    if (before.kind() != ParameterSpec.Kind.WEIGHT
        || model.network().blocks().layers().get(0) instanceof Residual
        || rest != wider.parameters() - after.size()) {
      throw Refusal.UNLIKE_BINS.exception();
    }
    float[] weights = new float[wider.parameters()];
    System.arraycopy(model.weights(), before.size(), weights, after.size(), rest);
    Scaling scaling = model.scaling().dense();
    float[] means = new float[to.width()];
    float[] factors = new float[to.width()];
    List<float[]> coarse = encoding(model).byFeature();
    List<float[]> fine = to.byFeature();
    int units = before.columns();
    for (int feature = 0, first = 0, input = 0; feature < fine.size(); feature++) {
      float[] old = coarse.get(feature);
      float[] edges = fine.get(feature);
      for (int bin = 0; bin < edges.length - 1; bin++, input++) {
        int found = Arrays.binarySearch(old, edges[bin]);
        int within = found < 0 ? -found - 2 : found;
        if (within >= 0 && within < old.length - 1 && old[within + 1] > old[within]) {
          double share =
              ((double) edges[bin + 1] - edges[bin]) / ((double) old[within + 1] - old[within]);
          int source = first + within;
          int from = before.size() - (scaling.inputs() - source) * units;
          Blas.axpy(
              units,
              (float) share,
              model.weights(),
              from,
              weights,
              after.size() - (to.width() - input) * units);
          means[input] = scaling.means()[source];
          factors[input] = scaling.factors()[source];
        }
      }
      first += old.length - 1;
    }
    Scaling dense =
        new Scaling(
            to, means, factors, model.scaling().targetMean(), model.scaling().targetDeviation());
    if (words == null) {
      return new TrainedNetwork(wider, dense, weights);
    }
    copyWords(model, words, after.in(weights));
    return new TrainedNetwork(wider, dense.with(words.with(dense)), weights);
  }

  /** A feature that the model did not know keeps a row of zeros, unless the model hashed it. */
  private static void copyWords(TrainedNetwork model, Vocabulary to, Matrix matrix) {
    Vocabulary from = Objects.requireNonNull(model.scaling().sparse());
    int known = to.columns().length;
    for (int input = 0; input < known + from.buckets(); input++) {
      int source =
          input < known ? from.inputOf(to.columns()[input]) : from.columns().length + input - known;
      if (source >= 0) {
        float ratio = from.factorOf(source) / to.factorOf(input);
        Blas.axpy(
            matrix.columns,
            ratio,
            model.weights(),
            source * matrix.columns,
            matrix.data,
            matrix.start(input));
      }
    }
  }

  private static PiecewiseEncoding encoding(TrainedNetwork model) {
    return Objects.requireNonNull(model.scaling().dense().encoding());
  }
}

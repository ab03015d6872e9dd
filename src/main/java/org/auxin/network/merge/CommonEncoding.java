package org.auxin.network.merge;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.IntFunction;
import org.auxin.error.UserException;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Residual;
import org.auxin.math.Blas;
import org.auxin.network.Network;
import org.auxin.network.PiecewiseEncoding;
import org.auxin.network.Scaling;
import org.auxin.network.TrainedNetwork;

/** Rewrites networks with piecewise-linear encodings, so that all have the same inputs. */
public final class CommonEncoding {
  private CommonEncoding() {}

  /**
   * Networks that compute the same as these, from an encoding with the edges of all.
   *
   * @param networks gives their architecture for another number of inputs
   */
  public static List<TrainedNetwork> of(
      List<TrainedNetwork> models, IntFunction<Network> networks) {
    if (models.get(0).scaling().encoding() == null) {
      return models;
    }
    PiecewiseEncoding union =
        PiecewiseEncoding.union(models.stream().map(CommonEncoding::encoding).toList());
    Network wider = networks.apply(union.width());
    return models.stream()
        .map(
            model ->
                Arrays.equals(encoding(model).edges(), union.edges())
                    ? model
                    : TrainedNetwork.of(
                        model.members().stream().map(one -> refined(one, union, wider)).toList()))
        .toList();
  }

  /** A bin's weights are shared among the finer bins within it, in proportion to their widths. */
  private static TrainedNetwork refined(TrainedNetwork model, PiecewiseEncoding to, Network wider) {
    ParameterSpec before = model.network().parameterSpecs().get(0);
    ParameterSpec after = wider.parameterSpecs().get(0);
    int rest = model.weights().length - before.size();
    if (before.kind() != ParameterSpec.Kind.WEIGHT
        || model.network().blocks().layers().get(0) instanceof Residual
        || rest != wider.parameters() - after.size()) {
      throw new UserException(
          "The models cut their columns into different bins, and their first layer cannot take up"
              + " the difference. Train them with --set network.encoding=none.");
    }
    float[] weights = new float[wider.parameters()];
    System.arraycopy(model.weights(), before.size(), weights, after.size(), rest);
    Scaling scaling = model.scaling();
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
          Blas.axpy(units, (float) share, model.weights(), source * units, weights, input * units);
          means[input] = scaling.means()[source];
          factors[input] = scaling.factors()[source];
        }
      }
      first += old.length - 1;
    }
    return new TrainedNetwork(
        wider,
        new Scaling(to, means, factors, scaling.targetMean(), scaling.targetDeviation()),
        weights);
  }

  private static PiecewiseEncoding encoding(TrainedNetwork model) {
    return Objects.requireNonNull(model.scaling().encoding());
  }
}

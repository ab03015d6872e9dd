package org.auxin.network.merge;

import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.auxin.math.DoubleVectors;
import org.auxin.network.PiecewiseEncoding;
import org.auxin.network.Refusal;
import org.auxin.network.Scaling;
import org.auxin.network.TargetScale;
import org.auxin.network.Vocabulary;
import org.auxin.table.encode.FeatureMatch;

/**
 * Makes one scaling for several networks, with the bins, the words and the features of them all.
 */
public final class CommonScaling {
  /**
   * Unless one network has more, a feature keeps this many bins, and all numeric ones this many.
   */
  private static final int MAX_BINS = 96;

  private static final int MAX_INPUTS = 1536;

  private final List<Part> parts;
  private final List<DenseInputs> inputs;

  /** Whether the first part keeps all that it has, and the second only adds what it lacks. */
  private final boolean anchored;

  /**
   * One network's scaling.
   *
   * @param match leads from its features to the common ones
   * @param share its part of all rows
   */
  public record Part(Scaling scaling, FeatureMatch match, double share) {}

  private CommonScaling(List<Part> parts, boolean anchored) {
    this.parts = parts;
    this.anchored = anchored;
    inputs = parts.stream().map(part -> new DenseInputs(part.scaling)).toList();
  }

  /**
   * The scaling of a merge.
   *
   * @param features the length of a common row
   * @param dense how many of them are no words or ids
   * @param thins whether to bound the bins; otherwise every network's edges are kept
   */
  public static Scaling of(List<Part> parts, int features, int dense, boolean thins) {
    return new CommonScaling(parts, false).scaling(features, dense, thins);
  }

  /**
   * A network's scaling, with what that of new rows has beyond it: further features, words, and
   * bins outside its range.
   */
  public static Scaling extended(Scaling old, FeatureMatch match, Scaling fresh) {
    List<Part> parts = List.of(new Part(old, match, 0.5), new Part(fresh, FeatureMatch.SAME, 0.5));
    return new CommonScaling(parts, true).scaling(fresh.features(), fresh.dense().features(), true);
  }

  private Scaling scaling(int features, int dense, boolean thins) {
    PiecewiseEncoding encoding =
        parts.get(0).scaling.dense().encoding() == null ? null : encoding(dense, thins);
    int width = encoding == null ? dense : encoding.width();
    float[] ones = new float[width];
    Arrays.fill(ones, 1);
    Scaling codes = new Scaling(encoding, new float[width], ones, 0, 1);
    DenseInputs common = new DenseInputs(codes);
    float[] factors = new float[width];
    for (int input = 0; input < width; input++) {
      factors[input] = factor(common, input);
    }
    Scaling scaling =
        new Scaling(
            encoding,
            means(common),
            factors,
            new TargetScale(mean(TargetScale::means), mean(TargetScale::deviations)),
            null);
    return parts.get(0).scaling.sparse() == null ? scaling : scaling.with(words(features, scaling));
  }

  private double[] mean(Function<TargetScale, double[]> values) {
    double[] first = values.apply(parts.get(0).scaling.targets());
    return anchored
        ? first
        : IntStream.range(0, first.length)
            .mapToDouble(
                i ->
                    parts.stream()
                        .mapToDouble(part -> part.share * values.apply(part.scaling.targets())[i])
                        .sum())
            .toArray();
  }

  /** The means of sparse rows are whole codes, so that most of their inputs stay zero. */
  private float[] means(DenseInputs common) {
    double[] sums = new double[common.scaling.inputs()];
    double[] shares = new double[sums.length];
    for (Part part : anchored ? parts.subList(0, 1) : parts) {
      double[] own = InputMap.between(part.scaling.dense(), common.scaling, part.match).offsets();
      for (int input = 0; input < sums.length; input++) {
        if (part.match.sources().apply(common.featureOf(input)).place() != FeatureMatch.UNKNOWN) {
          sums[input] += part.share * own[input];
          shares[input] += part.share;
        }
      }
    }
    boolean whole = parts.get(0).scaling.sparse() != null;
    Arrays.setAll(sums, i -> whole ? Math.rint(sums[i] / shares[i]) : sums[i] / shares[i]);
    return DoubleVectors.rounded(sums);
  }

  /**
   * For a bin, the mean factor of the parts' bins around its middle. For a feature that is not
   * encoded, the gentlest factor of those that see it vary.
   */
  private float factor(DenseInputs common, int input) {
    int feature = common.featureOf(input);
    boolean encoded = common.scaling.encoding() != null;
    float[] edges = common.edges(feature);
    int bin = input - common.starts[feature];
    double middle = edges[bin] / 2.0 + edges[bin + 1] / 2.0;
    double sum = 0;
    double shares = 0;
    double least = Double.POSITIVE_INFINITY;
    for (int i = 0; i < parts.size() && !(anchored && shares > 0); i++) {
      FeatureMatch.Source source = parts.get(i).match.sources().apply(feature);
      DenseInputs own = inputs.get(i);
      float[] range = source.place() < 0 ? new float[0] : own.edges(source.place());
      for (int at = 0; at < range.length - 1; at++) {
        float factor = own.scaling.factors()[own.starts[source.place()] + at];
        double value = middle - source.shift();
        if (factor > 0 && (!encoded || (range[at] <= value && value < range[at + 1]))) {
          sum += parts.get(i).share * factor;
          shares += parts.get(i).share;
        }
        least = factor > 0 ? Math.min(least, factor) : least;
      }
    }
    if (encoded && shares > 0) {
      return (float) (sum / shares);
    }
    return Double.isFinite(least) ? (float) least : encoded ? 1 : 0;
  }

  private PiecewiseEncoding encoding(int features, boolean thins) {
    List<float[]> all = IntStream.range(0, features).mapToObj(this::edges).toList();
    long numeric = all.stream().filter(edges -> edges.length > 2).count();
    int bound = thins ? (int) Math.min(MAX_BINS, MAX_INPUTS / (numeric + 1)) : Integer.MAX_VALUE;
    return PiecewiseEncoding.of(
        IntStream.range(0, features)
            .mapToObj(feature -> thinned(feature, all.get(feature), bound))
            .toList());
  }

  private float[] edges(int feature) {
    double[] first = ownEdges(0, feature);
    return PiecewiseEncoding.distinct(
        IntStream.range(0, parts.size())
            .boxed()
            .flatMapToDouble(
                part ->
                    Arrays.stream(ownEdges(part, feature))
                        .filter(
                            edge ->
                                part == 0
                                    || !anchored
                                    || edge < first[0]
                                    || edge > first[first.length - 1])));
  }

  /** A part's edges of a common feature, in the common units. */
  private double[] ownEdges(int part, int feature) {
    FeatureMatch.Source source = parts.get(part).match.sources().apply(feature);
    if (source.place() < 0) {
      return new double[source.place() == FeatureMatch.ZERO ? 1 : 0];
    }
    return Arrays.stream(DoubleVectors.widened(inputs.get(part).edges(source.place())))
        .map(edge -> edge + source.shift())
        .toArray();
  }

  /** Drops inner edges one at a time, each time that whose two bins hold the fewest rows. */
  private float[] thinned(int feature, float[] edges, int bound) {
    int most =
        Math.max(
            bound,
            IntStream.range(0, parts.size())
                .map(part -> ownEdges(part, feature).length - 1)
                .max()
                .orElseThrow());
    if (edges.length - 1 <= Math.max(1, most)) {
      return edges;
    }
    float[] kept = edges.clone();
    double[] below =
        Arrays.stream(DoubleVectors.widened(edges))
            .map(edge -> shareBelow(feature, edge))
            .toArray();
    int count = kept.length;
    for (; count - 1 > Math.max(1, most); count--) {
      int lightest = 1;
      for (int i = 2; i < count - 1; i++) {
        lightest =
            below[i + 1] - below[i - 1] < below[lightest + 1] - below[lightest - 1] ? i : lightest;
      }
      System.arraycopy(kept, lightest + 1, kept, lightest, count - lightest - 1);
      System.arraycopy(below, lightest + 1, below, lightest, count - lightest - 1);
    }
    return Arrays.copyOf(kept, count);
  }

  /**
   * About the share of all rows below a value. A part's bins hold equal numbers of rows, but each
   * counts by its factor here, so that the narrow bins at the label's steps are kept.
   */
  private double shareBelow(int feature, double value) {
    double below = 0;
    for (int i = 0; i < parts.size(); i++) {
      FeatureMatch.Source source = parts.get(i).match.sources().apply(feature);
      DenseInputs own = inputs.get(i);
      double sum = 0;
      double total = 0;
      for (int bin = 0; source.place() >= 0 && bin < own.edges(source.place()).length - 1; bin++) {
        int input = own.starts[source.place()] + bin;
        sum += own.scaling.factors()[input] * own.code(input, value - source.shift());
        total += own.scaling.factors()[input];
      }
      below += total > 0 ? parts.get(i).share * sum / total : 0;
    }
    return below;
  }

  /** Every feature that any has, with the factor of the first that gives it an input. */
  private Vocabulary words(int features, Scaling dense) {
    List<Vocabulary> all =
        parts.stream().map(part -> Objects.requireNonNull(part.scaling.sparse())).toList();
    List<int[]> moved =
        IntStream.range(0, all.size())
            .mapToObj(
                i ->
                    Arrays.stream(all.get(i).columns()).map(parts.get(i).match.targets()).toArray())
            .toList();
    int[] columns = moved.stream().flatMapToInt(Arrays::stream).sorted().distinct().toArray();
    Vocabulary hashing =
        anchored ? all.get(0) : Collections.max(all, Comparator.comparingInt(Vocabulary::buckets));
    if (!anchored
        && all.stream().anyMatch(one -> one.buckets() > 0 && one.buckets() != hashing.buckets())) {
      throw Refusal.HASHED_MERGE.exception();
    }
    float[] factors = new float[columns.length + 1];
    factors[columns.length] = hashing.factorOf(hashing.inputs());
    for (int i = 0; i < all.size(); i++) {
      for (int input = 0; input < moved.get(i).length; input++) {
        int at = Arrays.binarySearch(columns, moved.get(i)[input]);
        factors[at] = factors[at] == 0 ? all.get(i).factorOf(input) : factors[at];
      }
    }
    return new Vocabulary(features, columns, factors, hashing.buckets(), dense);
  }
}

package org.auxin.search;

import java.util.List;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.Option;

/** The flags and params of {@code knn}, {@code index}, {@code dedup} and {@code cluster}. */
public final class SearchFlags {
  public static final Flag<Integer> K =
      Flag.of(Option.integer("k", 10, 1, 10_000, "the number of neighbours of each query"));

  public static final Flag<String> METRIC =
      Flag.of(
          Option.word(
              "metric",
              Metric.names(),
              "the distance: squared Euclidean, 1 minus the cosine, or minus the inner product"));

  public static final Flag<Double> RECALL =
      Flag.of(
              Option.number(
                  "recall", 0.95, 0.1, 1, "the share of the true neighbours to find; 1 is exact"))
          .withLabel("R");

  public static final Flag<Integer> BYTES =
      Flag.of(
              Option.integer(
                  "bytes",
                  0,
                  4,
                  128,
                  "store additive codes of this length in place of the vectors"))
          .withDefault(0, "the whole vectors");

  public static final Flag<Boolean> RERANK =
      Flag.of(
          Option.flag(
              "rerank",
              false,
              "keep the vectors beside the codes, to measure each query's finalists"));

  public static final Flag<Double> WITHIN =
      Flag.of(
              Option.number(
                  "within",
                  -1,
                  0,
                  Double.MAX_VALUE,
                  "link rows up to this distance; under l2 it is the squared distance"))
          .withLabel("D")
          .withDefault(-1.0, "");

  public static final Flag<String> DEDUP_METRIC =
      Flag.of(
          Option.word(
              "metric",
              List.of("l2", "cosine"),
              "the distance: squared Euclidean, or 1 minus the cosine"));

  public static final Flag<Integer> CENTRES =
      Flag.of(Option.integer("k", 0, 1, 1 << 20, "the number of clusters")).withDefault(0, "");

  public static final Flag<Integer> CLUSTER_ROUNDS =
      Flag.of(
              Option.integer(
                  "rounds", -1, 0, Integer.MAX_VALUE, "the most steps of Lloyd's algorithm"))
          .withDefault(-1, "10, or fewer once the error stops falling");

  public static final List<Flag<?>> CLUSTER =
      List.of(CENTRES, DEDUP_METRIC, CLUSTER_ROUNDS, CommonFlags.SEED);
  public static final List<Flag<?>> KNN = List.of(K, METRIC, RECALL, CommonFlags.SEED);
  public static final List<Flag<?>> INDEX = List.of(METRIC, BYTES, RERANK, CommonFlags.SEED);
  public static final List<Flag<?>> DEDUP = List.of(WITHIN, DEDUP_METRIC, RECALL, CommonFlags.SEED);

  private SearchFlags() {}
}

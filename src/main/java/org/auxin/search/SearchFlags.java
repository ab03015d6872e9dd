package org.auxin.search;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.Option;

/** The flags and params of {@code knn}, {@code index}, {@code dedup} and {@code cluster}. */
public final class SearchFlags {
  private static final String COLUMNS = "COL,...";

  public static final Flag<Integer> K =
      Flag.of(Option.integer("k", 10, 1, 10_000, "the number of neighbours of each query"));

  public static final Flag<String> METRIC =
      Flag.of(
          Option.word(
              "metric",
              Metric.names(),
              "the distance: squared Euclidean, 1 minus the cosine, or minus the inner product"));

  /** The metrics of {@code knn}, which are those of an index and one more. */
  public static final Flag<String> KNN_METRIC =
      metric(
          List.of("l2", "cosine", "dot", "jaccard"),
          "squared Euclidean, 1 minus the cosine, minus the inner product, or 1 minus the share of shingles or non-zeros in common");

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

  public static final Flag<Double> RADIUS =
      Flag.of(
              new Option<>(
                  "within",
                  Double.MAX_VALUE,
                  "a number",
                  "give every row up to this distance, or with --k the nearest of them; under l2 it is the squared distance",
                  Option.number("within", 0, -Double.MAX_VALUE, Double.MAX_VALUE, "").parser()))
          .withLabel("D")
          .withDefault(Double.MAX_VALUE, "no limit");
  public static final Flag<String> TEXT =
      columns(
          "text",
          "compare the text of these columns, by TF-IDF of its character trigrams and words, or under jaccard by its runs of three words");
  public static final Flag<String> QUERY_TEXT =
      columns("query-text", "the queries' columns of text, if they are not the base's");
  public static final Flag<String> CARRY =
      columns("carry", "add these columns of the input to the result");
  public static final Flag<String> SAME =
      column("same", "match only rows that have the same value in this column");
  public static final Flag<String> DIFFERENT =
      column("different", "match only rows that have different values in this column");
  public static final Flag<String> KEEP_MAX =
      column("keep-max", "keep the row of a group that has the greatest value in this column");
  public static final Flag<String> KEEP_MIN =
      column("keep-min", "keep the row of a group that has the least value in this column");
  public static final Flag<Boolean> NO_CHAINS =
      Flag.of(
          Option.flag("no-chains", false, "drop a row only if a kept row is within the distance"));
  public static final Flag<String> DEDUP_METRIC =
      metric(
          List.of("l2", "cosine", "jaccard"),
          "squared Euclidean, 1 minus the cosine, or 1 minus the share of shingles or non-zeros in common");
  public static final Flag<String> CLUSTER_METRIC =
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
      List.of(CENTRES, CLUSTER_METRIC, CLUSTER_ROUNDS, CommonFlags.SEED);
  public static final List<Flag<?>> KNN =
      List.of(
          K,
          KNN_METRIC,
          RECALL,
          TEXT,
          QUERY_TEXT,
          RADIUS,
          SAME,
          DIFFERENT,
          CARRY,
          CommonFlags.SEED);
  public static final List<Flag<?>> INDEX = List.of(METRIC, BYTES, RERANK, CommonFlags.SEED);
  public static final List<Flag<?>> DEDUP =
      List.of(
          WITHIN,
          DEDUP_METRIC,
          RECALL,
          TEXT,
          SAME,
          KEEP_MAX,
          KEEP_MIN,
          NO_CHAINS,
          CARRY,
          CommonFlags.SEED);

  private SearchFlags() {}

  /** The columns that a flag's value names. Only a list is cut at its commas. */
  public static List<String> names(Flag<String> flag, String value) {
    return (flag.label().equals(COLUMNS)
            ? Arrays.stream(value.split(",")).map(String::strip)
            : Stream.of(value))
        .filter(name -> !name.isEmpty())
        .distinct()
        .toList();
  }

  private static Flag<String> metric(List<String> names, String meanings) {
    return Flag.of(Option.word("metric", names, "the distance: " + meanings))
        .withDefault("l2", "l2, or cosine for texts");
  }

  private static Flag<String> column(String name, String help) {
    return Flag.of(Option.text(name, "", help)).withLabel("COL");
  }

  private static Flag<String> columns(String name, String help) {
    return column(name, help).withLabel(COLUMNS);
  }
}

package org.auxin.job.search;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.concat_ws;
import static org.apache.spark.sql.functions.count;
import static org.apache.spark.sql.functions.isnan;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.max;
import static org.apache.spark.sql.functions.min;
import static org.apache.spark.sql.functions.not;
import static org.apache.spark.sql.functions.struct;
import static org.apache.spark.sql.functions.substring;
import static org.apache.spark.sql.functions.when;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataTypes;
import org.auxin.search.Cutoff;
import org.auxin.search.Metric;
import org.auxin.search.SearchFlags;
import org.auxin.search.join.NeighbourTable;
import org.auxin.search.join.ThresholdEvidence;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.search.AttributeTable;
import org.auxin.spark.search.Search;
import org.auxin.spark.search.SearchContext;
import org.auxin.spark.search.Vectors;
import org.jspecify.annotations.Nullable;

/**
 * Gathers what the report of some duplicates shows of their threshold. It searches exactly for a
 * sample of the rows.
 */
record ThresholdSample(Duplicates duplicates, SearchSession session) {
  private static final int ROWS = 1000;
  private static final int PAIRS = 8;
  private static final int LETTERS = 300;

  /**
   * If more than one in so many rows were dropped, too few of a sample have no duplicate to show
   * the pairs beyond the threshold.
   */
  private static final int CROWDED = 4;

  /** Two rows by their numbers, of which the second may be an old one. */
  private record Link(long row, long other, boolean otherIsOld, double distance) {}

  Optional<ThresholdEvidence> evidence() {
    if (duplicates.rows.count() == 0) {
      return Optional.empty();
    }
    SearchContext job = session.job.inner();
    try {
      return Optional.of(gather(job));
    } finally {
      job.scratch().uncache();
    }
  }

  private ThresholdEvidence gather(SearchContext job) {
    Vectors rows = duplicates.rows.rows();
    Vectors sample = rows.sampled(job.key("report"), ROWS, rows.side());
    List<Long> ids =
        sample.pieces().collect().stream()
            .flatMapToLong(piece -> Arrays.stream(piece.ids()))
            .boxed()
            .toList();
    Map<Long, List<Link>> near =
        links(
            new Search(1, job)
                .neighbours(rows, sample, Cutoff.nearest(ThresholdEvidence.NEIGHBOURS + 1)),
            false);
    OldRows old = duplicates.old;
    Map<Long, List<Link>> nearOld =
        old == null ? Map.of() : links(old.search().of(sample, Cutoff.nearest(1), 1, job), true);
    double limit = rows.metric().unit() * rows.metric().inner(duplicates.within);
    Dataset<Row> dropped = duplicates.dropped(false, true);
    boolean crowded = CROWDED * session.job.metrics().duplicates() > duplicates.rows.count();
    List<Link> outside =
        outside(
            Stream.of(crowded ? amongKept(dropped, job) : near, nearOld)
                .flatMap(lists -> lists.values().stream()),
            limit);
    List<Link> inside =
        dropped
            .where(col("distance").leq(limit))
            .groupBy("match", "matchIsOld", "distance")
            .agg(min("id").as("id"))
            .orderBy(col("distance").desc(), col("id"))
            .select("id", "match", "matchIsOld", "distance")
            .takeAsList(PAIRS)
            .stream()
            .map(ThresholdSample::link)
            .toList();
    List<Row> widest = widest(dropped);
    Function<Link, ThresholdEvidence.Pair> pair =
        pairs(
            Stream.of(inside, outside, widest.stream().map(ThresholdSample::link).toList())
                .flatMap(List::stream)
                .toList());
    return new ThresholdEvidence(
        duplicates.within,
        session.request.hasText() || rows.metric() == Metric.JACCARD ? 1 : Double.POSITIVE_INFINITY,
        ids.stream()
            .map(
                id ->
                    near.getOrDefault(id, List.of()).stream()
                        .limit(ThresholdEvidence.NEIGHBOURS)
                        .mapToDouble(Link::distance)
                        .toArray())
            .toList(),
        ids.stream()
            .mapToDouble(
                id ->
                    nearOld.getOrDefault(id, List.of()).stream()
                        .mapToDouble(Link::distance)
                        .min()
                        .orElse(Double.POSITIVE_INFINITY))
            .toArray(),
        duplicates.rows.count(),
        inside.stream().map(pair).toList(),
        outside.stream().map(pair).toList(),
        widest.stream()
            .map(
                group -> new ThresholdEvidence.Group(group.getLong(4) + 1, pair.apply(link(group))))
            .toList());
  }

  /** The nearest kept row of a sample of the kept rows. */
  private Map<Long, List<Link>> amongKept(Dataset<Row> dropped, SearchContext job) {
    Vectors rows = duplicates.rows.rows();
    Vectors kept =
        rows.without(
            AttributeTable.of(dropped.select("id", "group"), null, rows.side(), false, false, job));
    return session.job.metrics().duplicates() == duplicates.rows.count()
        ? Map.of()
        : links(
            new Search(1, job)
                .neighbours(
                    kept, kept.sampled(job.key("report"), ROWS, rows.side()), Cutoff.nearest(2)),
            false);
  }

  /** The nearest of the lists' first links that lie beyond a limit, each pair once. */
  private static List<Link> outside(Stream<List<Link>> lists, double limit) {
    return lists
        .flatMap(list -> list.stream().limit(1))
        .filter(link -> link.distance > limit)
        .map(
            link ->
                link.otherIsOld
                    ? link
                    : new Link(
                        Math.max(link.row, link.other),
                        Math.min(link.row, link.other),
                        false,
                        link.distance))
        .distinct()
        .sorted(Comparator.comparingDouble(Link::distance).thenComparingLong(Link::row))
        .limit(PAIRS)
        .toList();
  }

  /**
   * For each of the widest groups, the link from its farthest row to its kept one, and then the
   * number of its dropped rows.
   */
  private static List<Row> widest(Dataset<Row> dropped) {
    return dropped
        .groupBy("group", "groupIsOld")
        .agg(
            max(when(not(isnan(col("span"))), struct("span", "id"))).as("end"),
            count(lit(1)).as("rows"))
        .select(col("end.id"), col("group"), col("groupIsOld"), col("end.span"), col("rows"))
        .orderBy(col("span").desc(), col("rows").desc(), col("group"))
        .takeAsList(PAIRS);
  }

  /** Fetches the rows of some links, and returns the way from each link to its pair. */
  private Function<Link, ThresholdEvidence.Pair> pairs(List<Link> all) {
    OldRows old = duplicates.old;
    Map<Long, ThresholdEvidence.Shown> ours =
        shown(
            duplicates.input.names(),
            duplicates.input,
            all.stream()
                .flatMap(
                    link ->
                        link.otherIsOld ? Stream.of(link.row) : Stream.of(link.row, link.other)),
            "");
    Map<Long, ThresholdEvidence.Shown> theirs =
        old == null
            ? Map.of()
            : shown(
                old.names(),
                old.side(),
                all.stream().filter(Link::otherIsOld).map(Link::other),
                "old row ");
    return link ->
        new ThresholdEvidence.Pair(
            Objects.requireNonNull(ours.get(link.row)),
            Objects.requireNonNull((link.otherIsOld ? theirs : ours).get(link.other)),
            link.distance);
  }

  private static Link link(Row row) {
    return new Link(row.getLong(0), row.getLong(1), row.getBoolean(2), row.getDouble(3));
  }

  /** Each query's links, nearest first and without that to itself. */
  private Map<Long, List<Link>> links(Blocks<byte[]> tables, boolean areOld) {
    double unit = duplicates.rows.rows().metric().unit();
    Map<Long, List<Link>> links = new TreeMap<>();
    for (byte[] packed : tables.collect()) {
      NeighbourTable table = NeighbourTable.unpack(packed);
      int[] askers = table.askers();
      for (int at = 0; at < askers.length; at++) {
        long query = table.queries()[askers[at]];
        if (areOld || query != table.ids()[at]) {
          links
              .computeIfAbsent(query, id -> new ArrayList<>())
              .add(new Link(query, table.ids()[at], areOld, unit * table.distances()[at]));
        }
      }
    }
    return links;
  }

  /** The ids of a few rows, with the start of their text and of their carried columns. */
  private Map<Long, ThresholdEvidence.Shown> shown(
      IdNames names, @Nullable Side side, Stream<Long> numbers, String prefix) {
    Dataset<Row> few =
        duplicates
            .input
            .data()
            .sparkSession()
            .createDataset(numbers.distinct().toList(), Encoders.LONG())
            .select(col("value").as("number"), col("value").as("id"));
    List<Column> parts = new ArrayList<>();
    if (side != null) {
      if (session.request.hasText()) {
        parts.add(session.text(side.data(), side.name()));
      }
      session.request.columns(SearchFlags.CARRY).stream()
          .filter(name -> !session.request.columns(SearchFlags.TEXT).contains(name))
          .forEach(
              name ->
                  side.find(name)
                      .ifPresent(
                          field ->
                              parts.add(
                                  FeatureColumn.named(field.name()).cast(DataTypes.StringType))));
    }
    Dataset<Row> rows =
        side == null || parts.isEmpty()
            ? few.withColumn("text", lit(""))
            : side.addTo(
                few,
                "number",
                Map.of(
                    "text",
                    substring(concat_ws(" | ", parts.toArray(Column[]::new)), 1, LETTERS + 1)));
    Map<Long, ThresholdEvidence.Shown> shown = new HashMap<>();
    for (Row row : names.restore(rows, "id").collectAsList()) {
      String text = row.getString(2);
      shown.put(
          row.getLong(0),
          new ThresholdEvidence.Shown(
              prefix + row.get(1),
              text.codePointCount(0, text.length()) > LETTERS
                  ? text.substring(0, text.offsetByCodePoints(0, LETTERS)) + "..."
                  : text));
    }
    return shown;
  }
}

package org.auxin.job.search;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.job.ColumnName;
import org.auxin.job.ModelInput;
import org.auxin.rounds.Progress;
import org.auxin.search.BadRowException;
import org.auxin.search.Metric;
import org.auxin.spark.Failures;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.RowBlocks;
import org.auxin.spark.search.SearchContext;
import org.auxin.spark.search.Vectors;
import org.auxin.table.encode.InputSpec;

/** One run of a search job: it reads the sides, and cleans up however the call ends. */
final class SearchSession {
  static final String BASE = "the base";
  static final String QUERIES = "the queries";
  static final String INPUT = "the input";

  private static final int MAX_WIDTH = 65_536;

  final SearchContext job;
  private final SearchRequest request;

  /** The spec of the first side's features, which any other side's must meet. */
  InputSpec spec = InputSpec.NONE;

  private final Map<String, IdNames> names = new HashMap<>();
  private final Map<String, FeatureSource> features = new HashMap<>();

  private SearchSession(SearchRequest request, SparkSession spark) {
    this.request = request;
    job =
        SearchContext.start(
            spark, request.arguments().get(CommonFlags.SEED), request.sizes(), request.progress());
  }

  /**
   * Runs the work, whose report names these flags. If it succeeds, its result owns the context and
   * must close it.
   */
  static <T> T run(
      SearchRequest request,
      List<Flag<?>> flags,
      SparkSession spark,
      Function<SearchSession, T> work) {
    SearchSession session = new SearchSession(request, spark);
    flags.forEach(
        flag ->
            session
                .job
                .metrics()
                .facts
                .put(flag.option().key(), String.valueOf(request.arguments().get(flag))));
    try {
      T result = Failures.unwrapped(() -> work.apply(session));
      session.job.scratch().uncache();
      return result;
    } catch (Exception failure) { // Spark throws its checked exception without declaring it.
      session.job.close();
      if (failure instanceof BadRowException bad) {
        throw bad.named(session.names(bad.side())::name);
      }
      throw failure;
    }
  }

  /** Reads a side whose first row gives the width. */
  Vectors read(Dataset<?> data, String side, Metric metric) {
    FeatureColumn column = features(data, side).form();
    int width =
        column.spec().isEmpty()
            ? job.phase("read", () -> RowBlocks.firstWidth(data, column))
            : column.spec().width();

    if (width == 0) {
      throw Vectors.noRows(side);
    }
    if (width > MAX_WIDTH) {
      throw UserException.of(
          "The rows of %s have %,d features, and a search takes at most %,d. Reduce them first.",
          side, width, MAX_WIDTH);
    }
    return read(data, side, metric, width, StoredIds.NONE);
  }

  /** Reads queries, which must have the base's width. */
  Vectors readQueries(Dataset<?> data, Metric metric, int width) {
    String column = columns(data, QUERIES).queryIds(request.queryIds(), request.ids().name());
    return read(data, QUERIES, new RowIds(data, column), metric, width);
  }

  /** Reads rows of a known width, to go beside those that an index has. */
  Vectors read(Dataset<?> data, String side, Metric metric, int width, StoredIds present) {
    String column = columns(data, side).ids(request.ids());
    return read(data, side, new RowIds(data, column, present), metric, width);
  }

  private Vectors read(Dataset<?> data, String side, RowIds ids, Metric metric, int width) {
    job.metrics().facts.put("metric", metric.toString());
    job.metrics().facts.put("features", String.valueOf(width));
    names.put(side, ids.names);
    FeatureSource source = features(data, side);
    return new Vectors(
        Blocks.of(ids.read(source, width)), width, metric, side, ids.followOrder(source.form()));
  }

  /** A side's vectors. Queries need not call their column what the base does. */
  private FeatureSource features(Dataset<?> data, String side) {
    return features.computeIfAbsent(
        side,
        unused -> {
          ColumnName named = request.vectors();
          String column =
              FeatureSource.isBareTable(data.schema())
                  ? ""
                  : columns(data, side)
                      .vectors(named.name(), named.isGiven() && !side.equals(QUERIES))
                      .name();
          FeatureSource source =
              column.isEmpty() && spec.table().isPresent()
                  ? new ModelInput(spec, "", Settings.DEFAULTS, job.progress()).in(data.schema())
                  : FeatureSource.unlabelled(
                      data,
                      column,
                      side.equals(QUERIES) && !request.queryIds().isEmpty()
                          ? request.queryIds()
                          : request.ids().name(),
                      job.progress());
          spec = spec.isEmpty() ? source.form().spec() : spec;
          return source;
        });
  }

  private SearchColumns columns(Dataset<?> data, String side) {
    return new SearchColumns(
        data.schema(), side, new Progress(job.progress()::note, line -> job.warn("%s", line)));
  }

  IdNames names(String side) {
    return Objects.requireNonNull(names.get(side));
  }
}

package org.auxin.ml;

import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Flag;
import org.auxin.error.UserException;
import org.auxin.rounds.Progress;
import org.auxin.search.BadRowException;
import org.auxin.search.Metric;
import org.auxin.spark.Failures;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.RowBlocks;
import org.auxin.spark.search.SearchJob;
import org.auxin.spark.search.Vectors;

/** One call of a public search method: it reads the sides, and cleans up however the call ends. */
final class SearchSession {
  static final String BASE = "the base";
  static final String QUERIES = "the queries";
  static final String INPUT = "the input";

  private static final int MAX_WIDTH = 65_536;

  final SearchJob job;
  private final VectorSearch<?> params;
  private final Map<String, IdNames> names = new HashMap<>();
  private final Map<String, FeatureColumn> features = new HashMap<>();

  private SearchSession(VectorSearch<?> params, SparkSession spark) {
    this.params = params;
    job =
        SearchJob.start(
            spark,
            params.getSeed(),
            params.sizes,
            params.messages().progress(params.getClass(), params.getVerbose()));
    for (Flag<?> flag : params.flags()) {
      job.metrics().facts.put(flag.option().key(), String.valueOf(FlagParams.value(params, flag)));
    }
  }

  /** Runs the work. If it succeeds, its result owns the job and must close it. */
  static <T> T run(VectorSearch<?> params, SparkSession spark, Function<SearchSession, T> work) {
    return params
        .messages()
        .call(
            () -> {
              params.validate();
              SearchSession session = new SearchSession(params, spark);
              try {
                T result = Failures.unwrapped(() -> work.apply(session));
                session.job.scratch().uncache();
                return result;
              } catch (
                  Exception failure) { // Spark throws its checked exception without declaring it.
                session.job.close();
                if (failure instanceof BadRowException bad) {
                  throw bad.named(session.names(bad.side())::name);
                }
                throw failure;
              }
            });
  }

  /** Reads a side whose first row gives the width. */
  Vectors read(Dataset<?> data, String side, Metric metric) {
    FeatureColumn column = features(data, side);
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
  Vectors readQueries(Dataset<?> data, String queryIdCol, Metric metric, int width) {
    String column = columns(data, QUERIES).queryIds(queryIdCol, params.getIdCol());
    return read(data, QUERIES, new RowIds(data, column), metric, width);
  }

  /** Reads rows of a known width, to go beside those that an index has. */
  Vectors read(Dataset<?> data, String side, Metric metric, int width, StoredIds present) {
    String column = columns(data, side).ids(params.getIdCol(), params.isSet(params.idCol()));
    return read(data, side, new RowIds(data, column, present), metric, width);
  }

  private Vectors read(Dataset<?> data, String side, RowIds ids, Metric metric, int width) {
    job.metrics().facts.put("metric", metric.toString());
    job.metrics().facts.put("features", String.valueOf(width));
    names.put(side, ids.names);
    FeatureColumn column = features(data, side);
    return new Vectors(ids.read(column, width), width, metric, side, ids.followOrder(column));
  }

  /** A side's column of vectors. Queries need not call theirs what the base does. */
  FeatureColumn features(Dataset<?> data, String side) {
    boolean required = params.isSet(params.featuresCol()) && !side.equals(QUERIES);
    return features.computeIfAbsent(
        side, unused -> columns(data, side).vectors(params.getFeaturesCol(), required));
  }

  private SearchColumns columns(Dataset<?> data, String side) {
    return new SearchColumns(
        data.schema(), side, new Progress(job.progress()::note, line -> job.warn("%s", line)));
  }

  IdNames names(String side) {
    return Objects.requireNonNull(names.get(side));
  }
}

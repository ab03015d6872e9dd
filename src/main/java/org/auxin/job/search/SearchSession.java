package org.auxin.job.search;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.rdd.DeterministicLevel;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.job.ColumnName;
import org.auxin.job.ModelInput;
import org.auxin.math.DoubleVectors;
import org.auxin.rounds.Progress;
import org.auxin.search.BadRowException;
import org.auxin.search.Metric;
import org.auxin.search.SearchFlags;
import org.auxin.search.sparse.TextFeatures;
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

  static final String CORPUS = "the old rows";

  /** The most features of dense vectors. */
  static final int MAX_WIDTH = 65_536;

  /** The flags that name columns, which are then neither features nor keys. */
  private static final List<Flag<String>> COLUMN_FLAGS =
      List.of(
          SearchFlags.TEXT,
          SearchFlags.QUERY_TEXT,
          SearchFlags.SAME,
          SearchFlags.DIFFERENT,
          SearchFlags.KEEP_MAX,
          SearchFlags.KEEP_MIN,
          SearchFlags.CARRY);

  final SearchContext job;
  final SearchRequest request;

  /** The spec of the first side's features, which any other side's must meet. */
  InputSpec spec = InputSpec.NONE;

  private final Map<String, IdNames> names = new HashMap<>();

  /** Whether null and empty vectors are read as blank rows, and not refused. */
  boolean keepsBlanks;

  /** Whether a side had only blank rows, and so no width for another to meet. */
  boolean foundNoWidth;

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
    flags.stream()
        .filter(
            flag ->
                !flag.defaultText().isEmpty()
                    || !request.arguments().get(flag).equals(flag.unset()))
        .filter(flag -> !flag.equals(SearchFlags.RADIUS) || request.arguments().has(flag))
        .forEach(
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

  /**
   * Reads a side whose first row gives the width. Only ML Vectors may be wider than dense vectors
   * can.
   */
  Side read(Dataset<?> data, String side, Metric metric) {
    return read(data, side, metric, 0, StoredIds.NONE, IdNames.POSITIONS);
  }

  /** Reads a side that must have another's width. */
  Side read(Dataset<?> data, String side, Metric metric, int width) {
    return read(data, side, metric, width, StoredIds.NONE, IdNames.POSITIONS);
  }

  /**
   * Reads rows to go beside those that an index has.
   *
   * @param wanted their width, or 0 for that of the first row
   */
  Side read(
      Dataset<?> given, String side, Metric metric, int wanted, StoredIds present, IdNames known) {
    SearchColumns columns = columns(given, side);
    String key =
        side.equals(QUERIES)
            ? columns.queryIds(request.queryIds(), request.ids().name())
            : columns.ids(request.ids());
    FeatureSource source = request.hasText() ? text(given, side, metric) : features(given, side);
    Dataset<?> data =
        key == null && !used().isEmpty() && RowBlocks.positions(given, source.form()) == null
            ? inFixedOrder(given)
            : given;
    RowIds ids = new RowIds(data, key, present, known);
    int width =
        request.hasText()
            ? TextFeatures.WIDTH
            : wanted > 0 ? wanted : width(data, source.form(), side);
    job.metrics().facts.put("metric", metric.toString());
    if (!request.hasText()) {
      job.metrics().facts.put("features", String.valueOf(width));
    }
    names.put(side, ids.names);
    return new Side(
        data,
        ids,
        source,
        new Vectors(
            Blocks.of(ids.read(source, width, side, keepsBlanks)),
            width,
            metric,
            side,
            ids.followOrder(source.form())));
  }

  /** Refuses rows that are too wide to be made dense. */
  static void requireDense(int width, String side) {
    if (width > MAX_WIDTH) {
      throw UserException.of(
          "The rows of %s have %,d features, and this takes at most %,d. Reduce them first. Only knn and dedup take wider rows, as sparse Vectors.",
          side, width, MAX_WIDTH);
    }
  }

  private int width(Dataset<?> data, FeatureColumn column, String side) {
    int width =
        column.spec().isEmpty()
            ? job.phase("read", () -> RowBlocks.firstWidth(data, column))
            : column.spec().width();
    if (width == 0 && !keepsBlanks) {
      throw Vectors.noRows(side);
    }
    if (column.form() != FeatureColumn.Form.VECTOR) {
      requireDense(width, side);
    }
    foundNoWidth |= width == 0;
    return Math.max(1, width);
  }

  /**
   * Positions name a row in several reads only if Spark gives the rows in one order each time.
   * Other rows are held on the executors.
   */
  private static Dataset<?> inFixedOrder(Dataset<?> data) {
    return data.queryExecution()
            .toRdd()
            .outputDeterministicLevel()
            .equals(DeterministicLevel.DETERMINATE())
        ? data
        : data.localCheckpoint();
  }

  /** The columns of a side's text, as one. */
  Column text(Dataset<?> data, String side) {
    Flag<String> flag =
        side.equals(QUERIES) && !request.columns(SearchFlags.QUERY_TEXT).isEmpty()
            ? SearchFlags.QUERY_TEXT
            : SearchFlags.TEXT;
    return columns(data, side)
        .text(
            request.columns(flag),
            side.equals(QUERIES) ? SearchFlags.QUERY_TEXT : SearchFlags.TEXT);
  }

  private FeatureSource text(Dataset<?> data, String side, Metric metric) {
    UDF1<String, Vector> features =
        text -> {
          org.auxin.math.Row.Sparse row =
              metric == Metric.JACCARD ? TextFeatures.shingles(text) : TextFeatures.nGrams(text);
          return new SparseVector(row.width(), row.columns(), DoubleVectors.widened(row.values()));
        };
    return new FeatureSource(
        functions.udf(features, SQLDataTypes.VectorType()).apply(text(data, side)),
        new FeatureColumn(
            FeatureColumn.unusedName(data.schema(), "text_features"),
            FeatureColumn.Form.VECTOR,
            InputSpec.NONE),
        true);
  }

  /** A side's vectors. A second side need not call their column what the first does. */
  private FeatureSource features(Dataset<?> data, String side) {
    ColumnName named = request.vectors();
    boolean second = side.equals(QUERIES) || side.equals(CORPUS);
    String column =
        FeatureSource.isBareTable(data.schema())
            ? ""
            : columns(data, side).vectors(named.name(), named.isGiven() && !second).name();
    String key =
        side.equals(QUERIES) && !request.queryIds().isEmpty()
            ? request.queryIds()
            : request.ids().name();
    FeatureSource source =
        column.isEmpty() && spec.table().isPresent()
            ? new ModelInput(spec, "", Settings.DEFAULTS, job.progress()).in(data.schema())
            : FeatureSource.unlabelled(
                data,
                column,
                Stream.concat(Stream.of(key), used().stream()).toList(),
                job.progress());
    spec = spec.isEmpty() ? source.form().spec() : spec;
    return source;
  }

  private List<String> used() {
    return COLUMN_FLAGS.stream().flatMap(flag -> request.columns(flag).stream()).toList();
  }

  private SearchColumns columns(Dataset<?> data, String side) {
    return new SearchColumns(
        data.schema(),
        side,
        new Progress(job.progress()::note, line -> job.warn("%s", line)),
        used());
  }

  IdNames names(String side) {
    return Objects.requireNonNull(names.get(side));
  }
}

package org.auxin.sql;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.SparkSessionExtensions;
import org.apache.spark.sql.catalyst.FunctionIdentifier;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.NamedArgumentExpression;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.Arguments;
import org.auxin.config.Flag;
import org.auxin.config.Settings;
import org.auxin.config.Spelling;
import org.auxin.error.UserException;
import org.auxin.input.Inputs;
import org.auxin.input.source.Columns;
import org.auxin.job.ColumnName;
import org.auxin.job.search.KnnJob;
import org.auxin.job.search.KnnSchema;
import org.auxin.job.search.OpenIndex;
import org.auxin.job.search.SearchOutcome;
import org.auxin.job.search.SearchRequest;
import org.auxin.rounds.Progress;
import org.auxin.search.SearchFlags;
import org.auxin.spark.Failures;
import org.auxin.spark.rdd.DeferredRdd;
import org.auxin.spark.rows.ComputedRelation;
import org.auxin.spark.search.IndexManifest;
import org.auxin.spark.search.SearchSizes;
import org.auxin.spark.storage.Storage;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import scala.Tuple3;

/**
 * The table function {@code auxin_knn}, which is {@code auxin knn} for tables, views and a stored
 * index. Its arguments have the names of the params.
 */
final class KnnFunction {
  private static final String NAME = "auxin_knn";
  private static final Logger LOG = LoggerFactory.getLogger(KnnFunction.class);

  /** The arguments that may come without their names, in their order. */
  private static final List<String> FIRST = List.of("base", "queries");

  private static final List<String> NAMES =
      Stream.concat(
              Stream.of("base", "queries", "exclude", "featuresCol", "idCol", "queryIdCol"),
              SearchFlags.KNN.stream().map(Flag::param))
          .toList();

  private KnnFunction() {}

  static void inject(SparkSessionExtensions extensions) {
    extensions.injectTableFunction(
        new Tuple3<>(
            new FunctionIdentifier(NAME),
            AuxinExtensions.info(
                NAME,
                "_FUNC_(base[, queries][, name => value...]) - Returns each query's nearest rows of a table or an index."),
            arguments ->
                worded(() -> plan(SparkSession.active(), named(ScalaLists.toJava(arguments))))));
  }

  private static LogicalPlan plan(SparkSession spark, Map<String, String> given) {
    SearchRequest request = request(spark, given);
    KnnJob job = new KnnJob(request);
    job.check();
    String base = Objects.requireNonNull(given.get("base"));
    Dataset<Row> queries = given.containsKey("queries") ? spark.table(given.get("queries")) : null;
    Dataset<Row> excluded = given.containsKey("exclude") ? spark.table(given.get("exclude")) : null;
    StructType asking = queries == null ? null : queries.schema();

    if (!base.contains("/") && spark.catalog().tableExists(base)) {
      Dataset<Row> rows = spark.table(base);
      return deferred(
          spark,
          KnnSchema.of(request, rows.schema(), asking),
          () -> job.join(rows, queries, excluded));
    }
    if (Inputs.explaining(base, () -> IndexManifest.isIndex(new Storage(spark), base))) {
      // The index is opened anew for each run, so that a view over it shows its changes.
      try (OpenIndex index = OpenIndex.load(spark, base)) {
        return deferred(
            spark,
            KnnSchema.of(request, index, asking),
            () -> job.join(OpenIndex.load(spark, base), queries, excluded));
      }
    }
    throw UserException.of(
        "%s is neither a table or view nor the folder of an index. Check the name.", base);
  }

  /**
   * A search that runs each time that its rows are read. Spark's cleaner frees a result once the
   * query's plan is out of use.
   */
  private static LogicalPlan deferred(
      SparkSession spark, StructType schema, Supplier<SearchOutcome> search) {
    return ComputedRelation.frame(
            spark,
            NAME,
            schema,
            () ->
                new DeferredRdd<>(
                    spark.sparkContext(), () -> worded(search).rows().queryExecution().toRdd()))
        .queryExecution()
        .analyzed();
  }

  private static SearchRequest request(SparkSession spark, Map<String, String> given) {
    Settings flags =
        Settings.DEFAULTS.with("recall", AuxinExtensions.recall(spark.sessionState().conf()));
    for (Flag<?> flag : SearchFlags.KNN) {
      flags =
          given.containsKey(flag.param())
              ? flags.with(flag.option().key(), flag.parse(given.get(flag.param())))
              : flags;
    }
    return new SearchRequest(
        new Arguments(flags, Settings.DEFAULTS),
        new ColumnName(
            given.getOrDefault("featuresCol", Columns.FEATURES), given.containsKey("featuresCol")),
        new ColumnName(given.getOrDefault("idCol", Columns.ID), given.containsKey("idCol")),
        given.getOrDefault("queryIdCol", ""),
        SearchSizes.DEFAULT,
        new Progress(line -> LOG.info(spelt(line)), line -> LOG.warn(spelt(line))));
  }

  /** The arguments as text, by their names. A null is as good as none. */
  private static Map<String, String> named(List<Expression> arguments) {
    Map<String, String> given = new HashMap<>();
    for (int i = 0; i < arguments.size(); i++) {
      NamedArgumentExpression pair =
          arguments.get(i) instanceof NamedArgumentExpression known ? known : null;
      Expression value = pair == null ? arguments.get(i) : pair.value();
      if ((pair == null && i >= FIRST.size()) || !value.foldable()) {
        throw misuse(
            "takes constants, of which only the base and the queries may come without a name");
      }
      String key = pair == null ? FIRST.get(i) : pair.key();
      String name =
          NAMES.stream()
              .filter(key::equalsIgnoreCase)
              .findFirst()
              .orElseThrow(
                  () ->
                      UserException.of(
                          "%s has no argument %s.%s It takes %s.",
                          NAME, key, Spelling.suggest(key, NAMES), String.join(", ", NAMES)));
      Object constant = value.eval(null);
      if (constant instanceof ArrayData list) {
        constant =
            Arrays.stream(list.toObjectArray(((ArrayType) value.dataType()).elementType()))
                .map(String::valueOf)
                .collect(Collectors.joining(","));
      }
      if (constant != null && given.put(name, constant.toString()) != null) {
        throw misuse("got " + name + " twice");
      }
    }
    if (!given.containsKey("base")) {
      throw misuse("needs a base");
    }
    return given;
  }

  private static UserException misuse(String fault) {
    return UserException.of(
        "%s %s. Write it as in %s('items', 'users', k => 10, same => 'shop').", NAME, fault, NAME);
  }

  private static <T> T worded(Supplier<T> work) {
    try {
      return Failures.unwrapped(work);
    } catch (UserException mistake) {
      throw mistake.reworded(spelt(String.valueOf(mistake.getMessage())));
    }
  }

  /** A message with arguments in place of its flags. */
  private static String spelt(String message) {
    String spelt =
        message
            .replace("--query-id", "queryIdCol")
            .replace("--id", "idCol")
            .replace("--exclude", "exclude");
    for (Flag<?> flag : SearchFlags.KNN) {
      spelt = spelt.replaceAll(flag.name() + "\\b", flag.param());
    }
    return spelt;
  }
}

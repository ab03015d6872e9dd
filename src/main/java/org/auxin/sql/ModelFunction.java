package org.auxin.sql;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.SparkSessionExtensions;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.catalyst.FunctionIdentifier;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.input.source.Columns;
import org.auxin.job.OutputColumn;
import org.auxin.math.Softmax;
import org.auxin.model.format.Head;
import org.auxin.model.format.StoredHash;
import org.auxin.model.format.StoredNetwork;
import org.auxin.spark.rdd.Shared;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.PredictionType;
import org.jspecify.annotations.Nullable;
import scala.Tuple3;

/** The SQL functions that apply a saved model. Each takes the model's folder, and then a row. */
enum ModelFunction {
  PREDICT(StoredNetwork.KIND, "a network's label or value for a row"),
  PROBABILITY(StoredNetwork.KIND, "a map from each of a classifier's labels to its probability"),
  ENCODE(
      StoredHash.KIND, "the code of a vector under a hash model, or a network's last hidden layer");

  private final String kind;
  private final String result;

  ModelFunction(String kind, String result) {
    this.kind = kind;
    this.result = result;
  }

  String sqlName() {
    return "auxin_" + name().toLowerCase(Locale.ROOT);
  }

  void inject(SparkSessionExtensions extensions) {
    String usage = "_FUNC_(folder, vector or columns...) - Returns " + result + ".";
    extensions.injectFunction(
        new Tuple3<>(
            new FunctionIdentifier(sqlName()),
            AuxinExtensions.info(sqlName(), usage),
            arguments -> call(ScalaLists.toJava(arguments))));
  }

  private Expression call(List<Expression> arguments) {
    Expression folder = arguments.size() < 2 ? null : arguments.get(0);
    Object path =
        folder != null && folder.foldable() && folder.dataType() instanceof StringType
            ? folder.eval(null)
            : null;
    if (path == null) {
      throw UserException.of(
          "%s takes a model's folder in quotes and then a vector or columns, as in %s('hdfs:///model', features).",
          sqlName(), sqlName());
    }
    SparkSession spark = SparkSession.active();
    SharedModel.Handle handle = SharedModel.of(spark, path.toString());
    if (!handle.model().isNetwork()) {
      handle.model().expect(kind, path.toString());
    }
    RowArguments row = new RowArguments(arguments.subList(1, arguments.size()));
    Expression call =
        handle
            .template(
                new Signature(
                    this, row.schema(), spark.sessionState().conf().sessionLocalTimeZone()),
                () -> CallTemplate.of(spark, row.schema(), column(handle, row, path)))
            .bind(row.values());
    if (!keys(handle.model()).isEmpty()) {
      ProbabilityKeys.mark(call, keys(handle.model()));
    }
    return call;
  }

  /** All but the model that a function's expression depends on. */
  record Signature(ModelFunction function, StructType arguments, String timeZone) {}

  private Column column(SharedModel.Handle handle, RowArguments row, Object path) {
    FeatureSource source = row.features(handle.model().spec(), sqlName());
    Applied applied = new Applied(this, handle.broadcast(), source.form(), keys(handle.model()));
    return functions
        .udf(applied, type(handle.model(), path))
        .withName(sqlName())
        .apply(source.column());
  }

  /**
   * Whether a model has several predictions for a row, which then come as the fields of a struct.
   */
  private static boolean isStruct(Head head) {
    return head.targets().isSeveral() || !head.quantiles().isEmpty();
  }

  /** The fields of that struct, under the names that {@code auxin predict} gives them. */
  private List<OutputColumn> fields(Head head) {
    return OutputColumn.wanted(
        OutputColumn.of(
            head,
            new OutputColumn.Names(
                "",
                this == PROBABILITY ? "probability" : "",
                this == PREDICT ? "prediction" : "",
                "")));
  }

  private List<String> keys(SharedModel model) {
    return this == PROBABILITY && !isStruct(model.network().head())
        ? ProbabilityKeys.of(model.network().labels())
        : List.of();
  }

  private DataType type(SharedModel model, Object path) {
    if (!model.isNetwork()) {
      return DataTypes.BinaryType;
    }
    StoredNetwork network = model.network();
    if (this == ENCODE) {
      network.requireEmbeddings();
      return Columns.FLOATS;
    }
    if (this == PROBABILITY && !network.isClassifier()) {
      throw UserException.of(
          "%s is %s, so it has no probabilities. Use auxin_predict.",
          path, network.head().task().model());
    }
    if (isStruct(network.head())) {
      return DataTypes.createStructType(
          fields(network.head()).stream().map(OutputColumn::field).toList());
    }
    if (this == PREDICT) {
      return PredictionType.of(network.labels().type());
    }
    return DataTypes.createMapType(DataTypes.StringType, DataTypes.DoubleType, false);
  }

  /** A function on a row's features, as tasks get it. No features give no result. */
  private record Applied(
      ModelFunction function, Shared<SharedModel> shared, FeatureColumn features, List<String> keys)
      implements UDF1<@Nullable Object, @Nullable Object> {
    @Override
    public @Nullable Object call(@Nullable Object value) {
      if (value == null) {
        return null;
      }
      SharedModel model = shared.get();

      if (!model.isNetwork()) {
        return model.encode(features.require(value, model.codes().width()));
      }
      StoredNetwork network = model.network();

      List<org.auxin.math.Row> row = List.of(features.require(value, network.features()));
      if (function == ENCODE) {
        return network.embeddings(row)[0];
      }
      double[] outputs = network.outputs(row)[0];
      Head head = network.head();
      if (isStruct(head)) {
        return RowFactory.create(
            function.fields(head).stream().map(field -> field.value().of(outputs)).toArray());
      }
      if (function == PREDICT) {
        return head.prediction(outputs, 0);
      }
      double[] shares = Softmax.of(outputs);
      Map<String, Double> byLabel = new LinkedHashMap<>();
      keys.forEach(label -> byLabel.put(label, shares[byLabel.size()]));
      return byLabel;
    }
  }
}

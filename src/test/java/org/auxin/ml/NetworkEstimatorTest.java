package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.evaluation.MulticlassClassificationEvaluator;
import org.apache.spark.ml.evaluation.RegressionEvaluator;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.tuning.CrossValidator;
import org.apache.spark.ml.tuning.CrossValidatorModel;
import org.apache.spark.ml.tuning.ParamGridBuilder;
import org.apache.spark.ml.tuning.TrainValidationSplit;
import org.apache.spark.ml.tuning.TrainValidationSplitModel;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructType;
import org.auxin.TestSpark;
import org.auxin.error.UserException;
import org.auxin.math.Matrix;
import org.auxin.model.format.Json;
import org.auxin.network.ToyProblems;
import org.auxin.rounds.RowBlock;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NetworkEstimatorTest {
  /** The toy rows sorted by class, with the label that an SQL expression makes of column class. */
  private static Dataset<Row> data(String label) {
    RowBlock block = ToyProblems.clusters(300, 1);
    List<Row> rows = new ArrayList<>();
    for (int i = 0; i < block.count(); i++) {
      Matrix values = new Matrix(1, ToyProblems.WIDTH);
      block.rows().copy(i, values);
      Vector dense = Vectors.dense(values.toDoubles());
      rows.add(
          RowFactory.create(i, i % 2 == 0 ? dense : dense.toSparse(), (int) block.labels()[i]));
    }
    rows.sort(Comparator.comparingInt(row -> row.getInt(2)));
    StructType schema =
        new StructType()
            .add("n", "int")
            .add("features", SQLDataTypes.VectorType())
            .add("class", "int");
    return TestSpark.local()
        .createDataFrame(rows, schema)
        .withColumn("label", functions.expr(label));
  }

  private static NetworkClassifier classifier() {
    return new NetworkClassifier()
        .setLayers("32")
        .setEpochs(10)
        .setRounds(1)
        .setBatch(16)
        .setOption("adam.rate", "0.02");
  }

  private static long hits(Dataset<Row> predicted) {
    return predicted.select(functions.expr("label = prediction")).collectAsList().stream()
        .filter(row -> row.getBoolean(0))
        .count();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "if(class = 0, -1, 1) | -1.0 1.0",
        "class * 4 + 2 | 2.0 6.0 10.0",
        "elt(class + 1, 'pear', 'fig', 'Émile') | fig pear Émile",
        "class = 1 | false true"
      })
  void predictsTheUsersOwnLabelsFromInputSortedByLabel(String label, String classes) {
    Dataset<Row> data = data(label);
    NetworkClassificationModel model = classifier().fit(data);
    assertThat(String.join(" ", model.labels())).isEqualTo(classes);
    assertThat(hits(model.transform(data))).isGreaterThan(290);
  }

  @Test
  void worksInACrossValidatorAndASavedPipeline(@TempDir Path folder) throws IOException {
    Dataset<Row> data = data("double(class)");
    NetworkClassifier classifier = classifier().setProbabilityCol("p").setRawPredictionCol("");
    CrossValidatorModel chosen =
        new CrossValidator()
            .setEstimator(new Pipeline().setStages(new PipelineStage[] {classifier}))
            .setEstimatorParamMaps(
                Stream.of("none", "32")
                    .map(l -> new ParamMap().put(classifier.layers(), l))
                    .toArray(ParamMap[]::new))
            .setEvaluator(new MulticlassClassificationEvaluator().setMetricName("accuracy"))
            .setNumFolds(2)
            .setParallelism(2)
            .fit(data);
    assertThat(chosen.avgMetrics()[1]).isGreaterThan(0.95).isGreaterThan(chosen.avgMetrics()[0]);

    PipelineModel best = (PipelineModel) chosen.bestModel();
    best.save(folder.resolve("pipeline").toString());
    Dataset<Row> predicted =
        PipelineModel.load(folder.resolve("pipeline").toString()).transform(data);
    assertThat(predicted.columns())
        .containsExactly("n", "features", "class", "label", "p", "prediction");
    List<Row> rows = predicted.collectAsList();
    assertThat(rows).isEqualTo(best.transform(data).collectAsList());
    Vector alone =
        ((NetworkClassificationModel) best.stages()[0])
            .predictProbability(rows.get(0).getAs("features"));
    assertThat(alone.toArray())
        .containsExactly(rows.get(0).<Vector>getAs("p").toArray(), within(1e-5));

    classifier.write().save(folder.resolve("estimator").toString());
    assertThat(NetworkClassifier.load(folder.resolve("estimator").toString()).settings().asMap())
        .isEqualTo(classifier.settings().asMap());
  }

  @Test
  void aGridTunesTheLearningRate() {
    NetworkClassifier classifier =
        new NetworkClassifier().setLayers("32").setEpochs(10).setRounds(1).setBatch(16);
    TrainValidationSplitModel chosen =
        new TrainValidationSplit()
            .setEstimator(classifier)
            .setEstimatorParamMaps(
                new ParamGridBuilder()
                    .addGrid(classifier.learningRate(), new double[] {1e-7, 0.02})
                    .build())
            .setEvaluator(new MulticlassClassificationEvaluator().setMetricName("accuracy"))
            .setSeed(1)
            .fit(data("double(class)"));
    assertThat(chosen.validationMetrics()[0]).isLessThan(0.7);
    assertThat(chosen.validationMetrics()[1]).isGreaterThan(0.95);
    assertThat(((NetworkClassificationModel) chosen.bestModel()).settings())
        .containsEntry("adamw.rate", "0.02");
  }

  @Test
  void theLearningRateIsTheChosenMethodsOwnOption() {
    assertThat(new NetworkClassifier().setOptimizer("sgd").setLearningRate(0.5).settings().asMap())
        .isEqualTo(
            new NetworkClassifier()
                .setOptimizer("sgd")
                .setOption("sgd.rate", "0.5")
                .settings()
                .asMap());
    assertThat(new NetworkClassifier().setRule("admm").setLearningRate(0.5).settings().asMap())
        .containsEntry("admm.rate", "0.5");
    assertThat(new GraphClassifier().setSolver("adam").setLearningRate(0.5).settings().asMap())
        .isEqualTo(
            new GraphClassifier()
                .setSolver("adam")
                .setOption("adam.rate", "0.5")
                .settings()
                .asMap());
    assertThatThrownBy(() -> classifier().setLearningRate(0.5).validate())
        .hasMessageStartingWith("learningRate is 0.5, but adam.rate is 0.02.");
    assertThatThrownBy(
            () -> new NetworkClassifier().setOptimizer("lbfgs").setLearningRate(0.5).validate())
        .hasMessageContaining("has no learning rate");
    assertThatThrownBy(() -> new GraphClassifier().setLearningRate(0.5).validate())
        .hasMessageContaining("has no learning rate");
  }

  @Test
  void regressesOnArraysWithValidationRows() {
    Dataset<Row> data =
        data("1000 + 50.0d * class")
            .withColumn(
                "features",
                org.apache.spark.ml.functions.vector_to_array(functions.col("features"), "float64"))
            .withColumn("held", functions.expr("n % 5 = 0"));
    NetworkRegressionModel model =
        new NetworkRegressor()
            .setLayers("32")
            .setEpochs(20)
            .setRounds(2)
            .setBatch(16)
            .setOption("adam.rate", "0.02")
            .setValidationIndicatorCol("held")
            .fit(data);
    double rmse = new RegressionEvaluator().evaluate(model.transform(data.filter("held")));
    assertThat(rmse).isLessThan(12);
    var rounds = Json.object(model.metricsJson()).getAsJsonArray("rounds");
    assertThat(rounds.get(1).getAsJsonObject().get("validationRmse").getAsDouble())
        .isCloseTo(rmse, within(1e-2));
    assertThat(Json.object(model.metricsJson()).get("rows").getAsInt()).isEqualTo(240);
  }

  @Test
  void refusesLabelsThatMakeNoClassifier() {
    assertThatThrownBy(() -> classifier().fit(data("'a'"))).hasMessageContaining("only 'a'");
    assertThatThrownBy(() -> classifier().fit(data("n / 7")))
        .hasMessageContaining("Use NetworkRegressor.");
    assertThatThrownBy(() -> classifier().fit(data("if(n = 0, null, class)")))
        .isInstanceOf(UserException.class)
        .hasMessageContaining("Row 0 has no usable label");
    assertThatThrownBy(() -> classifier().fit(data("class % 2"), data("class")))
        .isInstanceOf(UserException.class)
        .hasMessageContaining("label '2.0', which no training row has");
  }
}

package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import org.apache.spark.ml.evaluation.BinaryClassificationEvaluator;
import org.apache.spark.ml.evaluation.MulticlassClassificationEvaluator;
import org.apache.spark.ml.evaluation.RegressionEvaluator;
import org.apache.spark.ml.tuning.CrossValidator;
import org.apache.spark.ml.tuning.CrossValidatorModel;
import org.apache.spark.ml.tuning.ParamGridBuilder;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.TestSpark;
import org.junit.jupiter.api.Test;

/** A model does not depend on what its columns are called, nor on whether its numbers are text. */
class FrameModelsTest {
  private final SparkSession spark = TestSpark.local();
  private final Dataset<Row> rows =
      spark
          .range(0, 200, 1, 1)
          .selectExpr(
              "id AS node",
              "round(sin(id), 3) AS x",
              "elt(int(id % 3) + 1, 'a', 'b', 'c') AS kind",
              "bigint(sin(id) > 0) AS y",
              "id % 4 + 1 AS w",
              "round(50 + 40 * sin(id), 2) AS price");
  private final Dataset<Row> edges =
      spark.range(0, 199, 1, 1).selectExpr("id AS src", "id + 1 AS dst");

  private static <E extends NetworkEstimator<E, ?>> E small(E estimator) {
    return estimator.setLayers("4").setEpochs(2).setLearningRate(0.05).setPartitions(1);
  }

  private static byte[] weights(AuxinModel<?> model) {
    return model.toFiles().get("weights.safetensors");
  }

  @Test
  void noNameOfAColumnChangesTheModel() {
    Dataset<Row> table = rows.select("x", "kind", "y", "w");
    byte[] expected =
        weights(small(new NetworkClassifier()).setLabelCol("y").setWeightCol("w").fit(table));
    for (String names :
        List.of(
            "label features position weight",
            "weight split id position",
            "position Features label features_",
            "split label features id")) {
      String[] columns = names.split(" ");
      Dataset<Row> renamed = table.toDF(columns);
      NetworkClassificationModel model =
          small(new NetworkClassifier())
              .setLabelCol(columns[2])
              .setWeightCol(columns[3])
              .fit(renamed);
      assertThat(weights(model)).as(names).isEqualTo(expected);
      assertThat(
              model.transform(renamed).drop("rawPrediction", "probability", "prediction").first())
          .isEqualTo(table.first());
    }
  }

  @Test
  void fineTuningTakesTheModelsLabelAndNotAFeatureCalledLabel() {
    Dataset<Row> table = rows.selectExpr("x", "w AS label", "concat('$', price) AS price");
    NetworkRegressionModel model =
        small(new NetworkRegressor())
            .setLabelCol("price")
            .setOption("network.members", "1")
            .fit(table);
    NetworkSplitter splitter = new NetworkSplitter(2).setEpochs(1).setPartitions(1);
    assertThat(weights(splitter.split(model, table)))
        .isEqualTo(
            weights(
                splitter
                    .setLabelCol("price")
                    .split(model, rows.selectExpr("x", "w AS label", "price"))));
  }

  @Test
  void labelsAndWeightsInTextAreParsedAsInAFile() {
    NetworkRegressor regressor =
        small(new NetworkRegressor()).setLabelCol("price").setWeightCol("w");
    for (String features : List.of("x", "array(x, 1d) AS features")) {
      assertThat(
              weights(
                  regressor.fit(
                      rows.selectExpr(features, "concat('$', price) price", "string(w) w"))))
          .isEqualTo(weights(regressor.fit(rows.selectExpr(features, "price", "w"))));
      assertThatThrownBy(() -> regressor.fit(rows.selectExpr(features, "kind price", "w")))
          .hasMessageContaining("column 'price': 'a' is not a number.");
    }
    assertThatThrownBy(() -> regressor.fit(rows.selectExpr("x", "price", "kind w")))
        .hasMessageContainingAll("column 'w': 'a' is not a number.", "weightCol");

    NetworkClassifier classifier = small(new NetworkClassifier());
    assertThat(
            classifier
                .fit(rows.selectExpr("x", "concat(y, if(node > 99, '.0', '')) label"))
                .labels())
        .containsExactly("0", "1");
    assertThatThrownBy(
            () -> classifier.fit(rows.selectExpr("x", "if(node = 7, 'NA', string(y)) label")))
        .hasMessageStartingWith("Row 7 has no usable label.");
  }

  @Test
  void aGraphsLabelsAreParsedAndItsColumnsMayHaveAnyName() {
    GraphRegressor regressor =
        new GraphRegressor().setLayers("4").setRounds(1).setPartitions(1).setUnlabelled("hidden");
    Dataset<Row> text =
        rows.selectExpr(
            "node id",
            "x `key`",
            "kind features",
            "w noise",
            "if(node < 9, 'hidden', concat('$', price)) label");
    Dataset<Row> typed = rows.selectExpr("node id", "x", "kind", "if(node < 9, null, price) label");
    byte[] expected = weights(regressor.fit(typed, edges));
    GraphRegressionModel model = regressor.setOption("input.ignore", "noise").fit(text, edges);
    assertThat(weights(model)).isEqualTo(expected);
    assertThat(model.transform(text).columns())
        .containsExactly("id", "key", "features", "noise", "label", "prediction");
  }

  @Test
  void sparksEvaluatorsJudgeTextLabels() {
    Dataset<Row> table = rows.selectExpr("x", "if(y = 1, 'yes', 'no') AS churn");
    NetworkClassifier classifier =
        small(new NetworkClassifier())
            .setLabelCol("churn")
            .setNumericLabelCol("truth")
            .setNumericPredictionCol("guess");
    CrossValidatorModel tuned =
        new CrossValidator()
            .setEstimator(classifier)
            .setEstimatorParamMaps(new ParamGridBuilder().build())
            .setEvaluator(new BinaryClassificationEvaluator().setLabelCol("truth"))
            .setNumFolds(2)
            .fit(table);
    assertThat(tuned.avgMetrics()[0]).isGreaterThan(0.95);
    Dataset<Row> scored = tuned.transform(table);
    assertThat(scored.columns()).endsWith("prediction", "guess", "truth");
    assertThat(
            new MulticlassClassificationEvaluator()
                .setLabelCol("truth")
                .setPredictionCol("guess")
                .setMetricName("accuracy")
                .evaluate(scored))
        .isEqualTo(scored.where("churn = prediction").count() / 200.0);
    assertThat(tuned.transform(table.drop("churn")).columns()).endsWith("prediction", "guess");
    assertThat(
            tuned.transform(rows.selectExpr("x", "'maybe' churn")).first().<Double>getAs("truth"))
        .isEqualTo(2);

    Dataset<Row> priced =
        small(new NetworkRegressor())
            .setNumericLabelCol("truth")
            .fit(rows.selectExpr("x", "price label"))
            .transform(rows.selectExpr("x", "price", "concat('$', price) label"));
    assertThat(new RegressionEvaluator().setLabelCol("truth").evaluate(priced))
        .isCloseTo(new RegressionEvaluator().setLabelCol("price").evaluate(priced), within(1e-9));
  }

  @Test
  void aModelReadsNumbersAsItsFitDid() {
    Dataset<Row> commas =
        rows.selectExpr("translate(format_number(x + 2, 3), '.', ',') x", "y label");
    NetworkClassificationModel model =
        small(new NetworkClassifier()).setOption("input.decimal", "comma").fit(commas);
    assertThat(model.transform(commas).select("probability").collectAsList())
        .isEqualTo(
            model
                .transform(rows.selectExpr("round(x + 2, 3) x"))
                .select("probability")
                .collectAsList());
  }
}

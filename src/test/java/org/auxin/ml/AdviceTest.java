package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.error.UserException;
import org.auxin.python.Call;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Warnings come when they should, and whoever reads a piece of advice can follow it. */
class AdviceTest {
  @TempDir Path folder;

  private final SparkSession spark = TestSpark.local();
  private final Dataset<Row> rows =
      spark
          .range(0, 200, 1, 2)
          .selectExpr(
              "concat('Name ', id) AS `full name`",
              "round(sin(id), 3) AS x",
              "elt(int(id % 3) + 1, 'a', 'b', 'c') AS kind",
              "string(date_add(date'2024-01-01', int(id))) AS day",
              "if(sin(id) > 0, 'yes', 'no') AS label");

  private static NetworkClassifier small() {
    return new NetworkClassifier().setLayers("4").setEpochs(1).setPartitions(1);
  }

  /** The warnings that Python would print for a call. */
  private List<String> warnings(Object stage, String method, Dataset<?> data) throws Throwable {
    Call call = new Call(spark, stage, method, List.of(data));
    call.result();
    List<String> lines = new ArrayList<>();
    for (String line = call.nextLine(); line != null; line = call.nextLine()) {
      lines.add(line);
    }
    return lines.stream().filter(line -> line.startsWith("Warning: ")).toList();
  }

  @Test
  void onlyAColumnThatIsLeftOutUnaskedGetsAWarning() throws Throwable {
    assertThat(warnings(small().setOption("input.ignore", "kind,day"), "fit", rows))
        .singleElement()
        .asString()
        .contains("Column 'full name' is left out", "setOption(\"input.keep\", \"full name\")");
    assertThat(warnings(small().setOption("input.keep", "full name"), "fit", rows)).isEmpty();
  }

  @Test
  void aColumnThatGivesTheLabelAwayIsNamed() throws Throwable {
    Dataset<Row> indexed =
        rows.selectExpr("x", "kind", "label churn", "double(label = 'no') label");
    assertThat(warnings(small(), "fit", indexed))
        .singleElement()
        .asString()
        .contains("'churn' gives the label away", "setOption(\"input.ignore\", \"churn\")");
    Dataset<Row> cast = rows.selectExpr("kind", "string(x) price", "x label");
    assertThat(warnings(new NetworkRegressor().setLayers("4").setEpochs(1), "fit", cast))
        .singleElement()
        .asString()
        .contains("'price' gives the label away");

    String text = "x,the answer,label\n" + "1,yes,1\n1,no,0\n2,no,0\n".repeat(10);
    Path file = Files.writeString(folder.resolve("leak.csv"), text);
    assertThat(CommandRun.ok("inspect", file, "--label", "label").out())
        .containsOnlyOnce("gives the label away")
        .contains("--set 'input.ignore=the answer'.");
  }

  @Test
  void transformWarnsOfUnknownCategories() throws Throwable {
    NetworkClassificationModel model = small().fit(rows);
    Dataset<Row> others = rows.withColumn("kind", functions.lit("z"));
    assertThat(warnings(model, "transform", rows)).isEmpty();
    assertThat(warnings(model, "transform", others))
        .containsExactly(
            "Warning: In 200 rows of the DataFrame's first 200 rows, column 'kind' has a category that the model does not know, such as 'z'.");
    assertThat(warnings(model.setOption("input.unseen", "zero"), "transform", others)).isEmpty();
    assertThatThrownBy(() -> model.setOption("input.unseen", "refuse").transform(others).first())
        .hasStackTraceContaining("has not seen 'z'");
  }

  @Test
  void valuesThatWereAsRareInTrainingBringNoWarning() throws Throwable {
    Dataset<Row> titled = rows.selectExpr("x", "if(x > 0, `full name`, kind) title", "label");
    NetworkClassificationModel model = small().fit(titled);
    assertThat(warnings(model, "transform", titled)).isEmpty();
    assertThat(warnings(model, "transform", titled.withColumn("title", functions.lit("z"))))
        .hasSize(1);
  }

  @Test
  void aFittedModelTakesTheOrderOfDatesThatItAsksFor() {
    NetworkClassificationModel model = small().fit(rows);
    Dataset<Row> ambiguous = rows.withColumn("day", functions.lit("01/02/2024"));
    Throwable failure = catchThrowable(() -> model.transform(ambiguous).first());
    assertThat(UserException.behind(failure).orElseThrow())
        .hasMessageContaining("setOption(\"input.dates\", \"dmy\")")
        .hasMessageNotContaining("--");

    model.setOption("input.dates", "dmy");
    assertThat(model.transform(ambiguous).select("probability").first())
        .isEqualTo(
            model
                .transform(rows.withColumn("day", functions.lit("2024-02-01")))
                .select("probability")
                .first());
    assertThatThrownBy(() -> model.setOption("adam.rate", "1")).hasMessageContaining("estimator");
  }

  @Test
  void textIsNotSentToVectorAssembler() {
    assertThatThrownBy(() -> small().setFeaturesCol("kind").fit(rows))
        .hasMessageEndingWith("Name it with setInputCols instead.");
    assertThatThrownBy(() -> new HashEstimator().setFeaturesCol("kind").fit(rows))
        .hasMessageContaining("from_json");
  }

  @Test
  void pythonReadsItsOwnSettersAndNoFlags() {
    Call resuming = new Call(spark, small().setResume(true), "fit", List.of(rows));
    assertThatThrownBy(resuming::result).hasMessageStartingWith("setResume(True) needs");
    assertThat(Call.mistake(catchThrowable(() -> small().setResume(true).validate())))
        .startsWith("setResume(True) needs");
    assertThat(Call.mistake(new UserException("Use --partitions 4, or --set input.text=NAME.")))
        .isEqualTo("Use setPartitions(4), or setOption(\"input.text\", \"NAME\").");
    assertThatThrownBy(
            () ->
                new GraphClassifier()
                    .fit(
                        spark.range(99).selectExpr("id", "sin(id) label"),
                        spark.range(9).selectExpr("id src", "id + 1 dst")))
        .hasMessageContaining("Use GraphRegressor");
  }
}

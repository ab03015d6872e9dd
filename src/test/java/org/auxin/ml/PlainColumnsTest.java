package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.model.NetworkPredictor;
import org.auxin.model.TableRow;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** One encoding of columns serves DataFrames, files and the predictor. */
class PlainColumnsTest {
  @TempDir Path folder;

  private final SparkSession spark = TestSpark.local();

  private final Dataset<Row> people =
      spark.sql(
          "select id + 1 row, concat('Name ', id) name, if(id % 7 = 0, null, id % 50) age, element_at(array('a', 'b', 'c'), int(id % 3) + 1) port,"
              + " date_add(date'2024-01-01', int(id)) day, array(id % 2, 1d) v, 'left' position, if(id % 3 = 0, 'yes', 'no') label from range(0, 300, 1, 2)");

  private static NetworkClassifier small() {
    return new NetworkClassifier()
        .setLayers("8")
        .setEpochs(12)
        .setLearningRate(0.05)
        .setPartitions(1);
  }

  @Test
  void aDataFrameAFileAndARowGetTheSamePrediction() throws IOException {
    NetworkClassificationModel model = small().fit(people);
    List<Row> rows = model.transform(people).collectAsList();
    assertThat(rows).allMatch(row -> row.getAs("label").equals(row.getAs("prediction")));
    double[] expected =
        rows.get(14).<org.apache.spark.ml.linalg.Vector>getAs("probability").toArray();

    Path saved = folder.resolve("model");
    model.write().session(spark).save(saved.toString());
    NetworkPredictor predictor = NetworkPredictor.load(saved);
    assertThat(predictor.columns()).containsExactly("age", "port", "day", "v", "position");
    TableRow row =
        new TableRow()
            .setGap("Age")
            .set("port", "c")
            .set("day", LocalDate.of(2024, 1, 15))
            .set("v", new float[] {0, 1})
            .set("position", "left");
    assertThat(predictor.encode(row)).containsExactly(24, 1, 0, 0, 1, 14, 15, 1, 0, 1, 1);
    assertThat(predictor.probabilities(row)).containsExactly(expected, within(1e-5));
    TableRow text =
        TableRow.of(
            Map.of(
                "age",
                "NA",
                "port",
                " c",
                "day",
                "15 Jan 2024",
                "v",
                "[0, 1]",
                "position",
                "left",
                "other",
                "x"));
    assertThat(predictor.encode(text)).isEqualTo(predictor.encode(row));
    assertThatThrownBy(() -> predictor.classify(List.of(row, text.set("age", "old"))))
        .hasMessageContainingAll("Row 1", "'age'", "'old'");
    assertThatThrownBy(() -> predictor.classify(new TableRow().set("age", 3)))
        .hasMessageContainingAll("'port'", "setGap");

    Path file =
        Files.writeString(
            folder.resolve("new.csv"), "day,port,age,v,position\n01/15/2024,c,,[0 1],left\n");
    CommandRun.ok(
        "predict", "--model", saved, "--input", file, "--output", folder.resolve("out.csv"));
    assertThat(
            Double.parseDouble(Files.readAllLines(folder.resolve("out.csv")).get(1).split(",")[2]))
        .isCloseTo(expected[0], within(1e-5));
    assertThat(Files.readString(saved.resolve("report.html")))
        .contains("How the data was understood", "left out: a key", "left out: names or keys");
  }

  @Test
  void inputColsAndOptionsChooseTheColumns() {
    assertThat(small().setEpochs(1).setInputCols("row", "port").fit(people).numFeatures())
        .isEqualTo(4);
    assertThatThrownBy(() -> small().setOption("input.missing", "refuse").fit(people))
        .hasMessageContainingAll("row 1", "'age'", "setOption(\"input.missing\"");
    assertThatThrownBy(() -> small().setInputCols("prot").fit(people)).hasMessageContaining("port");
    assertThatThrownBy(() -> small().setFeaturesCol("vector").fit(people))
        .hasMessageContaining("no column named vector");
  }

  @Test
  void inspectSaysWhatAFileHolds() throws IOException {
    Path file = Files.writeString(folder.resolve("t.csv"), "id,price,y\n1,$5,a\n2,,b\n3,$7,a\n");
    assertThat(CommandRun.ok("inspect", file, "--label", "y").out().replaceAll(" +", " "))
        .contains(
            "rows 3",
            "classify, 2 classes: a (2), b (1)",
            "price number 5 to 7",
            "1 gap",
            "id left out");
    assertThat(CommandRun.refused("inspect")).contains("--model", "--input");
  }
}

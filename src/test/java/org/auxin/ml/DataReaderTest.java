package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.model.format.ModelFolder;
import org.auxin.spark.rows.FeatureColumn;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A file that a program reads gives what the command line makes of that file. */
class DataReaderTest {
  @TempDir Path folder;

  private Path write(String name, String header, IntFunction<String> row) throws IOException {
    String rows = IntStream.range(0, 60).mapToObj(row).collect(Collectors.joining("\r\n"));
    return Files.writeString(folder.resolve(name), header + rows, StandardCharsets.UTF_8);
  }

  private static Dataset<Row> read(Path file, String... options) {
    return DataReader.read(TestSpark.local(), file.toString(), options);
  }

  /** As a German spreadsheet saves it. */
  private Path shop() throws IOException {
    return write(
        "shop.csv",
        "\uFEFFzip;age;size;price;note;label\r\n",
        i ->
            "0%d;%s;%d,5;%d,250 €;\"a\nb%d\";%s"
                .formatted(
                    1000 + i % 3,
                    i == 1 ? "NA" : i * 7 % 31,
                    i % 9,
                    i % 5,
                    i % 2,
                    i % 9 > 4 ? "yes" : "no"));
  }

  @Test
  void aTablesColumnsGetTheTypesThatAllTheirFieldsShow() throws IOException {
    Dataset<Row> rows = read(shop());
    assertThat(rows.schema().simpleString())
        .isEqualTo(
            "struct<zip:string,age:bigint,size:double,price:string,note:string,label:string>");
    assertThat(rows.collectAsList())
        .hasSize(60)
        .contains(RowFactory.create("01001", null, 1.5, "1,250 €", "a\nb1", "no"));
    Path vectors = write("v.csv", ",v,mixed\n", i -> i + ",\"[1.5, 2.5]\"," + (i == 59 ? "x" : i));
    assertThat(read(vectors).schema().simpleString())
        .isEqualTo("struct<Unnamed: 0:bigint,v:array<float>,mixed:string>");
    assertThatThrownBy(() -> read(vectors, "input.ignore=v"))
        .hasMessageContaining("Set it on the estimator");
    assertThatThrownBy(() -> read(folder.resolve("none.csv")))
        .hasMessageStartingWith("There is no file at");
  }

  @Test
  void aNetworkLearnsTheSameFromTheRowsAsFromTheFile() throws IOException {
    Path file = shop();
    Path saved = folder.resolve("model");
    CommandRun.ok(
        "train", "network", "--input", file, "--model", saved, "--layers", 3, "--epochs", 2);
    NetworkClassificationModel model =
        new NetworkClassifier().setLayers("3").setEpochs(2).fit(read(file));
    assertThat(model.toFiles().get(ModelFolder.WEIGHTS))
        .isEqualTo(Files.readAllBytes(saved.resolve(ModelFolder.WEIGHTS)));
    assertThat(model.evaluate(read(file)).toJson())
        .isEqualTo(CommandRun.ok("evaluate", "--model", saved, "--input", file, "--json").out());
  }

  @Test
  void aTableOfNumbersServesAsVectors() throws IOException {
    Path file =
        write(
            "points.csv",
            "id,x,y,label\n",
            i -> "p" + i + "," + Math.sin(i) + "," + Math.cos(3 * i) + "," + i * i);
    Path found = folder.resolve("found.csv");
    CommandRun.ok("knn", "--base", file, "--queries", file, "--k", 2, "--output", found);
    // The queries' columns are matched by name, and not by their order.
    try (SearchResult result =
        new KnnJoin().setK(2).join(read(file), read(file).select("y", "id", "x"))) {
      assertThat(result.rows().collectAsList().stream().map(row -> row.mkString(",")))
          .containsExactlyInAnyOrderElementsOf(Files.readAllLines(found).subList(1, 121));
    }
    CovarianceModel covariance = new CovarianceEstimator().setPenalty(0.1).fit(read(file));
    assertThat(covariance.edges().select("a").distinct().collectAsList())
        .containsExactlyInAnyOrder(RowFactory.create("x"), RowFactory.create("y"));
    HashModel codes = new HashEstimator().setBits(8).setRounds(0).fit(read(file));
    assertThat(codes.numFeatures()).isEqualTo(2);
    assertThat(codes.search(codes.transform(read(file)), read(file), 1).count()).isEqualTo(60);
  }

  @Test
  void aLibsvmFileThatNumbersItsFeaturesOtherwiseIsReadForTheModel() throws IOException {
    Path training =
        write("train.libsvm", "", i -> i % 2 + " " + i % 2 + ":1 " + (2 + i % 3) + ":1");
    Path later = write("later.libsvm", "", i -> "1 1:1 5:1");
    NetworkClassificationModel model =
        new NetworkClassifier().setLayers("none").fit(read(training));
    assertThat(FeatureColumn.specOf(read(later).schema().apply("features")).width())
        .isEqualTo(model.numFeatures());
    assertThatThrownBy(() -> model.transform(read(later)))
        .hasMessageContaining("DataReader.readFor");
    Path narrow = write("narrow.libsvm", "", i -> "1 1:1");
    assertThat(
            model
                .evaluate(DataReader.readFor(model, TestSpark.local(), narrow.toString()))
                .measures())
        .containsEntry("accuracy", 1.0);
  }
}

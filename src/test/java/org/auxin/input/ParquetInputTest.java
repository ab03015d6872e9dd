package org.auxin.input;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.Test;

class ParquetInputTest extends ReaderFixture {
  @Test
  void positionsFollowFileNamesNotSizes() throws IOException {
    save("my set/a [1].parquet", spark.sql("select array(0.5d, -1d) v, 'x' label, 10L key"));
    save(
        "my set/b.parquet",
        spark.sql("select array(id * 1d, 2d) v, 'y' label, id key from range(500)"));
    assertThat(read(folder + "/my set", LABELLED.id("key")))
        .hasSize(501)
        .startsWith("0 10 [0.5, -1.0] x", "1 0 [0.0, 2.0] y")
        .endsWith("500 499 [499.0, 2.0] y");
  }

  @Test
  void vectorsOfEitherKindAndMistakesInThem() throws IOException {
    StructType schema = new StructType().add("features", SQLDataTypes.VectorType());
    List<Row> rows =
        List.of(
            RowFactory.create(Vectors.dense(1, 2)),
            RowFactory.create(Vectors.dense(Double.NaN, 2)),
            RowFactory.create(Vectors.sparse(2, new int[] {1}, new double[] {3})));
    String file = save("a", spark.createDataFrame(rows, schema));
    assertThat(read(file, PLAIN.with("missing", "drop")))
        .containsExactly("0 0 [1.0,2.0]", "2 2 (2,[1],[3.0])");
    assertRefused(file, PLAIN, "a, row 2", "NaN");
    assertRefused(write("cut.parquet", "PAR1\25 and no more"), PLAIN, "truncated");
  }

  @Test
  void plainColumnsAreATableAndFoldersAreColumns() throws IOException {
    save("set/label=1/a.parquet", spark.sql("select 0.1f `a.b`, 'u' c"));
    save("set/label=2/a.parquet", spark.sql("select 2f `a.b`, 'v' c"));
    assertThat(read(folder + "/set", LABELLED))
        .containsExactly("0 0 [0.1, 1.0, 0.0] 1", "1 1 [2.0, 0.0, 1.0] 2");
  }

  @Test
  void severalArraysNeedAChoiceAndNeighboursAreExact() throws IOException {
    String file =
        save(
            "a",
            spark.sql("select sequence(16777217L, 16777217 + id) a, array(1f) b from range(2)"));
    assertRefused(file, PLAIN, "a, b", "input.features");
    assertRefused(file, PLAIN.with("features", "a"), "row 2", "has 2 values");
    assertThat(shown(Inputs.neighbours(spark, file)))
        .containsExactly("0 [16777217]", "1 [16777217, 16777218]");
  }

  private String save(String name, Dataset<Row> rows) throws IOException {
    Path staging = folder.resolve("_staging");
    rows.coalesce(1).write().mode("overwrite").parquet(staging.toString());
    try (Stream<Path> files = Files.list(staging)) {
      Path part =
          files.filter(file -> file.toString().endsWith(".parquet")).findAny().orElseThrow();
      return write(name, Files.readAllBytes(part));
    }
  }
}

package org.auxin.input;

import static org.assertj.core.api.Assertions.assertThat;

import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.SharedData;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("acceptance")
class PublicDataTest extends ReaderFixture {
  @ParameterizedTest
  @CsvSource({
    "mnist/train-images-idx3-ubyte.gz, , 60000, 784, 10",
    "tables/pendigits, , 7494, 16, 10",
    "tables/heart_scale, , 270, 13, 2",
    "tables/winequality-white.csv, quality, 4898, 11, 7"
  })
  void publicSetsHaveTheirPublishedShapes(
      String name, String label, long count, int width, long classes) {
    String path = String.valueOf(SharedData.path(name));
    Dataset<Row> rows = Inputs.read(spark, path, LABELLED.label(label));
    assertThat(rows.count()).isEqualTo(count);
    assertThat(rows.select("label").distinct().count()).isEqualTo(classes);
    assertThat(layout(path, LABELLED.label(label)).width()).isEqualTo(width);
  }
}

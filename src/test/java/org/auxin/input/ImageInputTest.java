package org.auxin.input;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.SortedMap;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.input.image.ImageColumn;
import org.auxin.input.source.ReadOptions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ImageInputTest {
  private static final ReadOptions LABELLED =
      ReadOptions.defaults().labels(ReadOptions.LabelUse.REQUIRED);

  private final SparkSession spark = TestSpark.local();

  @TempDir Path folder;

  @Test
  void aFolderGivesEachFilesPathPixelsAndSubfolder() throws IOException {
    SortedMap<String, int[]> written = Pictures.write(folder, 6, 4, Pictures.CLASSES);
    for (String name : List.of("red/_DSC 12:30 [1].JPG", "red/deeper/a b.png")) {
      Files.createDirectories(folder.resolve(name).getParent());
      Files.copy(folder.resolve("red/4-102.png"), folder.resolve(name));
      written.put(name, written.get("red/4-102.png"));
    }
    for (String other : List.of("red/Thumbs.db", "red/._4-102.png", "labels.csv")) {
      Files.writeString(folder.resolve(other), "other");
    }
    List<Row> rows = read(folder, LABELLED);
    assertThat(rows)
        .extracting(row -> row.getString(1))
        .containsExactlyElementsOf(written.keySet());
    for (Row row : rows) {
      assertThat(pixels(row.getAs("features"))).isEqualTo(written.get(row.getString(1)));
      assertThat(row.getString(1)).startsWith(row.<String>getAs("label") + "/");
    }
    // Hadoop's globs cannot pass a name with a colon.
    assertThat(read(folder + "/[bg]*/*-10[01].png", LABELLED))
        .extracting(row -> row.getString(1))
        .containsExactly("blue/4-100.png", "green/4-101.png");
    assertThat(read(folder.resolve("red/4-102.png"), ReadOptions.defaults()))
        .extracting(row -> row.getString(1))
        .containsExactly("4-102.png");
    assertThat(CommandRun.progressOf("inspect", "--input", folder))
        .contains("Leaving out 2 files", "Thumbs.db", "as 4x4x3");
  }

  @Test
  void mixedSizesMeetAtTheirMedianOrAtTheSizeAskedFor() throws IOException {
    for (int side : new int[] {4, 6, 90}) {
      Pictures.write(folder, 3, side, Pictures.CLASSES);
    }
    assertThat(read(folder, LABELLED))
        .hasSize(9)
        .allMatch(row -> row.<byte[]>getAs("features").length == 6 * 6 * 3);
    assertThat(read(folder, LABELLED.with("image", "5x2x1")))
        .allMatch(row -> row.<byte[]>getAs("features").length == 10);
  }

  @Test
  void foldersThatCannotGiveLabelsAndBrokenFilesAreNamed() throws IOException {
    Pictures.write(folder.resolve("train"), 3, 4, Pictures.CLASSES);
    Pictures.write(folder.resolve("test"), 3, 4, Pictures.CLASSES);
    assertThatThrownBy(() -> read(folder, LABELLED))
        .hasMessageContaining("parts of a data set and not classes");
    assertThatThrownBy(() -> read(folder.resolve("train/red"), LABELLED))
        .hasMessageContaining("4-102.png lies in no subfolder");
    assertThatThrownBy(() -> read(folder.resolve("train"), LABELLED.numericLabel(true)))
        .hasMessageContainingAll("blue of", "no number");
    Path broken =
        Files.write(
            folder.resolve("train/red/cut.png"),
            Arrays.copyOf(Files.readAllBytes(folder.resolve("train/red/4-102.png")), 60));
    assertThat(
            CommandRun.refused(
                "train",
                "network",
                "--input",
                folder.resolve("train"),
                "--model",
                folder.resolve("model")))
        .contains(broken + " is a damaged or truncated PNG file");
    assertThat(folder.resolve("model")).doesNotExist();
    Files.write(folder.resolve("train/blue/none.jpg"), new byte[0]);
    CommandRun inspection = CommandRun.of("inspect", folder.resolve("train"));
    assertThat(inspection.out()).contains("cut.png is a damaged", "none.jpg is empty");
    assertThat(inspection.err()).contains("2 images cannot be read");
  }

  @ParameterizedTest
  @CsvSource({
    "data_batch_1.bin, test_batch.bin, batches.meta.txt, 1, 10",
    "train.bin, test.bin, fine_label_names.txt, 2, 100"
  })
  void cifarsRecordsHaveTheirLabelsAndPlanes(
      String training, String test, String names, int labelBytes, int classes) throws IOException {
    int stride = labelBytes + 3072;
    byte[] records = new byte[3 * stride];
    for (int row = 0; row < 3; row++) {
      records[row * stride + labelBytes - 1] = (byte) (7 + row);
      records[row * stride + labelBytes + 2 * 1024 + 33] = (byte) 200;
    }
    Files.write(folder.resolve(training), records);
    Files.write(folder.resolve(test), Arrays.copyOf(records, stride));
    assertThat(read(folder, LABELLED))
        .extracting(row -> row.<String>getAs("label"))
        .containsExactly("7", "8", "9");
    Files.write(
        folder.resolve(names), IntStream.range(0, classes).mapToObj(i -> "class " + i).toList());
    List<Row> rows = read(folder, LABELLED.queries());
    assertThat(rows).extracting(row -> row.<String>getAs("label")).containsExactly("class 7");
    int[] expected = new int[3072];
    expected[33 * 3 + 2] = 200;
    assertThat(pixels(rows.get(0).getAs("features"))).isEqualTo(expected);
    Files.write(folder.resolve(test), Arrays.copyOf(records, stride + 5));
    assertThatThrownBy(() -> read(folder.resolve(test), LABELLED.with("format", "cifar" + classes)))
        .hasMessageContaining("row 2: the file does not end on a whole record");
  }

  @Test
  void sparksColumnsGiveTheFoldersPixelsAndNameBrokenFiles() throws IOException {
    SortedMap<String, int[]> written = Pictures.write(folder, 3, 4, Pictures.CLASSES);
    for (String source : List.of("image", "binaryFile")) {
      assertThat(decoded(source)).containsExactlyInAnyOrderElementsOf(written.values());
    }
    Files.writeString(folder.resolve("red/page.png"), "<html>");
    for (String source : List.of("image", "binaryFile")) {
      assertThatThrownBy(() -> decoded(source)).hasStackTraceContaining("red/page.png");
    }
  }

  private List<int[]> decoded(String source) {
    Dataset<Row> rows = spark.read().format(source).load(folder + "/*");
    ImageColumn column = ImageColumn.in(rows.schema(), "features").orElseThrow();
    return rows
        .select(column.pixels(column.shape(rows, ReadOptions.defaults())))
        .collectAsList()
        .stream()
        .map(row -> pixels(row.getAs(0)))
        .toList();
  }

  private List<Row> read(Object path, ReadOptions options) {
    return Inputs.read(spark, path.toString(), options).collectAsList();
  }

  private static int[] pixels(byte[] bytes) {
    return IntStream.range(0, bytes.length).map(i -> bytes[i] & 0xFF).toArray();
  }
}

package org.auxin.input;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import org.auxin.NewCaches;
import org.auxin.input.source.ReadOptions.LabelUse;
import org.auxin.table.encode.InputSpec;
import org.junit.jupiter.api.Test;

class ArrayInputTest extends ReaderFixture {
  @Test
  void positionsFollowFileNamesHoweverTheFilesAreSplit() throws IOException {
    write("set/b.fvecs", Samples.fvecs(new float[][] {{3}, {4}, {5}}));
    write("set/a.fvecs.gz", Samples.gzip(Samples.fvecs(new float[][] {{1}, {2}})));
    write("set/_SUCCESS", "done");
    write("set/c.fvecs", "");
    List<String> rows = List.of("0 0 [1.0]", "1 1 [2.0]", "2 2 [3.0]", "3 3 [4.0]", "4 4 [5.0]");
    NewCaches cached = new NewCaches();
    assertThat(read(folder + "/set", PLAIN)).isEqualTo(rows);
    splitEvery(4);
    assertThat(Inputs.read(spark, folder + "/set", PLAIN).javaRDD().getNumPartitions())
        .isEqualTo(4);
    assertThat(read("file://" + folder + "/set/*.fvecs*", PLAIN)).isEqualTo(rows);
    assertThat(read(folder + "/set/a*", PLAIN)).isEqualTo(rows.subList(0, 2));
    assertThat(cached.ids()).isEmpty();
  }

  @Test
  void imagesStayBytesAndFindTheirLabels() throws IOException {
    String images = write("train-images-idx3-ubyte", Samples.idx(1, 2, 1, 2));
    write("train-labels-idx1-ubyte.gz", Samples.gzip(Samples.idx(7, 2)));
    splitEvery(1);
    assertThat(read(images, LABELLED)).containsExactly("0 0 bytes[1, 2] 7", "1 1 bytes[3, 4] 8");
    assertThat(read(folder.toString(), LABELLED.numericLabel(true)))
        .containsExactly("0 0 bytes[1, 2] 7.0", "1 1 bytes[3, 4] 8.0");
    assertThat(layout(images, PLAIN).image().orElseThrow()).containsExactly(1, 2, 1);

    Files.delete(folder.resolve("train-labels-idx1-ubyte.gz"));
    assertThat(read(images, PLAIN.labels(LabelUse.OPTIONAL))).startsWith("0 0 bytes[1, 2]");
    assertRefused(images, LABELLED, "train-labels-idx1-ubyte", "input.labels");
    String three = write("y.npy", Samples.npy("|i1", false, "3,", new byte[3]));
    assertRefused(images, LABELLED.with("labels", three), "2 rows", "3 labels");
  }

  @Test
  void mistakesNameTheFileAndTheRow() throws IOException {
    String nan = write("a[1].fvecs", Samples.fvecs(new float[][] {{1, 2}, {3, Float.NaN}}));
    assertRefused(nan, PLAIN, "a[1].fvecs, row 2, column 2", "NaN");
    assertRefused(nan, PLAIN.like(new InputSpec(3)), "a[1].fvecs has 2 features", "takes 3");
    assertRefused(nan, PLAIN.id("key"), "no named columns");
    String ragged = write("b.fvecs", Samples.fvecs(new float[][] {{1}, {1, 2, 3}}));
    assertRefused(ragged, PLAIN, "b.fvecs, row 2", "claims 3 values");
    assertRefused(folder.toString(), PLAIN, "b.fvecs has 1 values", "a[1].fvecs has 2");
    assertRefused(folder + "/none", PLAIN, "no file at");
    assertRefused(write("c.fvecs", ""), PLAIN, "is empty");
    assertRefused(write("d.bin", Samples.ivecs(new int[] {1})), PLAIN, "input.format");
    assertRefused(write("e.xlsx", "PK\3\4...."), PLAIN, "workbook");
  }

  @Test
  void neighboursAreExact() throws IOException {
    long large = (1L << 53) + 1;
    byte[] longs = Samples.little(16).putLong(large).putLong(2).array();
    assertThat(neighbours(write("a.ivecs", Samples.ivecs(new int[] {16_777_217, 2}))))
        .containsExactly("0 [16777217, 2]");
    assertThat(neighbours(write("b.npy", Samples.npy("<i8", false, "1, 2", longs))))
        .containsExactly("0 [" + large + ", 2]");
    assertThat(neighbours(write("c.csv", "query,a,b\n0," + large + ",2\n")))
        .containsExactly("0 [" + large + ", 2]");
    assertThat(neighbours(write("d.csv", "0,1,2\n5,4,3\n")))
        .containsExactly("0 [0, 1, 2]", "1 [5, 4, 3]");
    assertThatThrownBy(() -> neighbours(write("e.csv", "1,2\n3,4.5\n")))
        .hasMessageContainingAll("e.csv, line 2", "distances");
  }

  @Test
  void optionsAreCheckedWhenSet() {
    assertThatThrownBy(() -> PLAIN.with("delimeter", ";")).hasMessageContaining("input.delimiter");
    assertThatThrownBy(() -> PLAIN.with("missing", "median")).hasMessageContaining("zero, mean");
    assertThatThrownBy(() -> PLAIN.with("encoding", "utf-9")).hasMessageContaining("utf-9");
    assertThatThrownBy(() -> InputSpec.fromJson("{\"version\":4}")).hasMessageContaining("newer");
    assertThatThrownBy(() -> InputSpec.fromJson("[")).hasMessageContaining("damaged");
  }

  private List<String> neighbours(String path) {
    return shown(Inputs.neighbours(spark, path));
  }
}

package org.auxin.input;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.input.source.ReadOptions;
import org.auxin.table.encode.InputSpec;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The formats in which vectors are published. The fixtures come from write.py beside them. */
class VectorFilesTest extends ReaderFixture {
  private static final Path FIXTURES = Path.of("src/test/resources/input");
  private static final List<String> ROWS = rows(0, 7);

  private static List<String> rows(int from, int to) {
    return IntStream.range(from, to)
        .mapToObj(
            i -> (i - from) + " " + (i - from) + " " + List.of(10f * i, 10f * i + 1, 10f * i + 2))
        .toList();
  }

  private static String fixture(String name) {
    return FIXTURES.resolve(name).toString();
  }

  private List<String> neighbours(String path) {
    return shown(Inputs.neighbours(spark, path));
  }

  @ParameterizedTest
  @ValueSource(strings = {"earliest.hdf5", "v110.hdf5", "plain.npz"})
  void eachRoleGetsItsOwnArray(String name) {
    splitEvery(20);
    String file = fixture(name);
    assertThat(notesOf(() -> assertThat(read(file, PLAIN)).isEqualTo(ROWS)))
        .contains(name + "#train as the vectors");
    assertThat(read(file, PLAIN.queries())).isEqualTo(rows(5, 7));
    assertThat(neighbours(file)).containsExactly("0 [5, 4]", "1 [6, 5]");
    assertThat(read(file + "#train", PLAIN.queries())).isEqualTo(ROWS);
    assertRefused(file + "#trian", PLAIN, "no array 'trian'", "train");
  }

  @ParameterizedTest
  @ValueSource(strings = {"earliest.hdf5", "v110.hdf5"})
  void hdf5ArraysOfAnyLayoutGiveTheSameRows(String name) {
    splitEvery(30);
    for (String array : List.of("half", "big", "gzip", "lzf")) {
      assertThat(read(fixture(name) + "#/more/" + array, PLAIN)).as(array).isEqualTo(ROWS);
    }
    assertThat(notesOf(() -> layout(fixture(name), PLAIN))).contains("--metric cosine");
    assertRefused(fixture(name) + "#names", PLAIN, "#names does not hold real numbers");
    assertRefused(fixture(name) + "#unwritten", PLAIN, "values are not in the file");
    assertRefused(fixture(name) + "#holes", PLAIN, "row 5", "never written");
  }

  @Test
  void aCompressedArchiveIsCheckedAndNeverUnpickled() throws IOException {
    String file = fixture("packed.npz");
    assertRefused(file, PLAIN, "arr_0, arr_1", "packed.npz#arr_0");
    assertThat(read(file + "#arr_0", PLAIN)).isEqualTo(ROWS);
    assertRefused(file + "#arr_1", PLAIN, "not real numbers");
    byte[] damaged = Files.readAllBytes(Path.of(file));
    damaged[150] ^= 4;
    assertRefused(write("damaged.npz", damaged) + "#arr_0", PLAIN, "damaged");
  }

  @ParameterizedTest
  @ValueSource(strings = {"earliest.hdf5", "v110.hdf5", "plain.npz"})
  void aTruncatedOrGzippedContainerIsRefused(String name) throws IOException {
    byte[] whole = Files.readAllBytes(FIXTURES.resolve(name));
    for (int length : new int[] {5, 600, whole.length - 30}) {
      assertRefused(write(name, Arrays.copyOf(whole, length)), PLAIN, name, "truncated");
    }
    assertRefused(write(name + ".gz", Samples.gzip(whole)), PLAIN, "Unpack it first");
  }

  @Test
  void bigAnnFilesHaveACountAndAWidth() throws IOException {
    byte[] bytes = Samples.little(12).putInt(2).putInt(2).put(new byte[] {1, -2, 3, 4}).array();
    assertThat(read(write("a.u8bin", bytes), PLAIN))
        .containsExactly("0 0 bytes[1, -2]", "1 1 bytes[3, 4]");
    assertThat(read(write("a.i8bin.crop_nb_2", bytes), PLAIN))
        .containsExactly("0 0 [1.0, -2.0]", "1 1 [3.0, 4.0]");
    byte[] floats = Samples.little(16).putInt(1).putInt(2).putFloat(0.5f).putFloat(-3).array();
    assertThat(read(write("a.fbin", floats), PLAIN)).containsExactly("0 0 [0.5, -3.0]");
    assertRefused(write("cut.fbin", Arrays.copyOf(floats, 14)), PLAIN, "row 1", "truncated");
    byte[] truth =
        Samples.little(24).putInt(2).putInt(1).putInt(7).putInt(9).putFloat(1).putFloat(2).array();
    for (byte[] file : List.of(truth, Arrays.copyOf(truth, 16), Samples.gzip(truth))) {
      assertThat(neighbours(write("truth.ibin", file))).containsExactly("0 [7]", "1 [9]");
    }
  }

  @Test
  void anArrayOfOneAxisIsOneVectorWhereOneIsWanted() throws IOException {
    byte[] values = Samples.little(12).putFloat(0).putFloat(1).putFloat(2).array();
    String file = write("one.npy", Samples.npy("<f4", false, "3,", values));
    assertThat(read(file, PLAIN.like(new InputSpec(3)))).isEqualTo(rows(0, 1));
    assertThat(read(file, PLAIN.queries())).isEqualTo(rows(0, 1));
    assertThat(read(file, PLAIN)).hasSize(3);
    assertThat(read(file, PLAIN.queries().like(new InputSpec(1)))).hasSize(3);
  }

  @Test
  void halfFloatsInParquetKeepTheirIdsAndLabels() {
    String file = fixture("half.parquet");
    assertRefused(file, PLAIN, "row 3", "'embedding'", "null");
    assertThat(read(file, LABELLED.id("id").with("missing", "drop")))
        .hasSize(6)
        .startsWith("0 r0 [0.0, 1.0, 2.0] 0")
        .contains("3 r3 [30.0, 31.0, 32.0] 1")
        .endsWith("6 r6 [60.0, 61.0, 62.0] 0");
  }

  /** Both files have row groups of two rows. The second has nothing that Spark itself reads. */
  @Test
  void halfFloatsStandBesideAnyColumnOrAlone() {
    assertThat(read(fixture("half-scalars.parquet"), PLAIN.with("missing", "zero")))
        .containsExactly("0 0 [1.25, 0.5, 7.0]", "1 1 [2.5, 0.0, 8.0]", "2 2 [3.75, -2.0, 9.0]");
    assertThat(read(fixture("half-alone.parquet"), PLAIN))
        .containsExactly("0 0 [0.0, 1.0]", "1 1 [2.0, 3.0]", "2 2 [4.0, 5.5]");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "id,v\n0,\"[0.0, 1.0, 2.0]\"\n1,\"[10, 11, 1.2e1]\"\n",
        "v\n\"[0.0,1.0,2.0]\"\n\"[10.0,11.0,12.0]\"\n",
        "\"[0.0,1.0,2.0]\"\n\"[10.0,11.0,12.0]\"\n",
        "title\tv\na\t{0.0,1.0,2.0}\nb\t{10.0,11.0,12.0}\n",
        "id,v\n0,\"[ 0.  1.\n  2.]\"\n1,[10. 11. 12.]\n"
      })
  void aCellOfTextCanHoldAVector(String text) throws IOException {
    assertThat(read(write("a.csv", text), PLAIN)).isEqualTo(rows(0, 2));
  }

  @Test
  void badVectorsInTextAreRefusedByLine() throws IOException {
    String start = "id,v\n0,[0.5 1 2]\n";
    assertRefused(write("a.csv", start + "1,[1 2]\n"), PLAIN, "line 3", "has 2 values");
    assertRefused(write("a.csv", start + "1,[1 ... 2]\n"), PLAIN, "line 3", "shortened");
    assertRefused(write("a.csv", start + "1,[1 nan 2]\n"), PLAIN, "line 3", "value 2");
    assertRefused(write("a.csv", start + "1,[1 x 2]\n"), PLAIN, "line 3", "not a list of numbers");
  }

  @Test
  void parquetCellsMayHoldTextOrPackedFloats() {
    String text = parquet("text", "7 as id, '[0.0, 1.0, 2.0]' as v");
    assertThat(read(text, PLAIN)).isEqualTo(rows(0, 1));
    String blob = parquet("blob", "X'000000000000803F00000040' as v");
    assertThat(notesOf(() -> layout(blob, PLAIN))).contains("12 numbers", "input.binary=float32");
    ReadOptions floats = PLAIN.with("binary", "float32");
    assertThat(read(blob, floats)).isEqualTo(rows(0, 1));
    assertThat(read(blob, like(blob, floats))).as("a model remembers").isEqualTo(rows(0, 1));
    assertRefused(blob, PLAIN.with("binary", "float64"), "row 1", "12 bytes");
  }

  @Test
  void anUnusedIdColumnGetsAWarningWhereIdsAreShown() throws IOException {
    for (String file :
        List.of(
            parquet("p", "7 as id, array(1.0, 2.0) as v"), write("a.csv", "id,a\n7,1\n8,2\n"))) {
      assertThat(notesOf(() -> layout(file, PLAIN.showingIds()))).contains("--id id");
      assertThat(notesOf(() -> layout(file, PLAIN.showingIds().id("id")))).doesNotContain("--id");
      assertThat(notesOf(() -> layout(file, PLAIN))).doesNotContain("--id");
    }
  }

  private String parquet(String name, String columns) {
    String path = folder.resolve(name).toString();
    spark.sql("select " + columns).write().parquet(path);
    return path;
  }
}

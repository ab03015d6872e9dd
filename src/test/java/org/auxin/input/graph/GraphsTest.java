package org.auxin.input.graph;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.TestSpark;
import org.auxin.error.UserException;
import org.auxin.input.Samples;
import org.auxin.input.files.ByteRange;
import org.auxin.input.source.ReadOptions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GraphsTest {
  private static final String LIBSVM = "0 1:1\n1 2:1\n0 1:2 3:1\n";

  @TempDir Path folder;

  private void write(String name, String text) throws IOException {
    Files.writeString(folder.resolve(name), text);
  }

  private GraphTables read(Path path) {
    return Graphs.read(
        TestSpark.local(),
        path.toString(),
        GraphReading.of(ReadOptions.defaults().labels(ReadOptions.LabelUse.REQUIRED), null));
  }

  private static List<String> lines(Dataset<Row> table) {
    return table.collectAsList().stream().map(row -> row.mkString(" ")).sorted().toList();
  }

  @Test
  void edgesReadTheSameHoweverTheyWereSaved() throws IOException {
    write("nodes.libsvm", LIBSVM);
    for (String text :
        List.of(
            "0,1\n1,2\n",
            "\ufeffSRC;Dst\r\n\"0\"; 1 \r\n\r\n1;2\r\n",
            "# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n0\t1\n1\t2\n",
            ",weight,target,source\n0,0.5,1.0,0.0\n1,0.5,2.0,1.0\n",
            "paper,cites\n0,1\n1,2")) {
      Files.writeString(
          folder.resolve("edges.csv"),
          text,
          text.startsWith("\ufeff") ? StandardCharsets.UTF_16LE : StandardCharsets.UTF_8);
      assertThat(lines(read(folder).edges().select("src", "dst")))
          .as(text)
          .containsExactly("0 1", "1 2");
    }
  }

  @Test
  void aNodeTableKeepsItsSplitAndCommunityOutOfTheFeatures() throws IOException {
    write("nodes.csv", "ID;x;Label;Split;Town\nann;0,5;a;Train;n\nbo;1,5;b;val;s\ncy;2;a;;s\n");
    write("edges.txt", "ann bo\nbo cy\n");
    GraphTables graph =
        Graphs.read(
            TestSpark.local(),
            folder.toString(),
            GraphReading.of(ReadOptions.defaults().labels(ReadOptions.LabelUse.REQUIRED), "town"));
    assertThat(
            lines(
                graph
                    .nodes()
                    .selectExpr("id", "size(features)", "features[0]", "split", "community")))
        .containsExactly("ann 1 0.5 train n", "bo 1 1.5 validation s", "cy 1 2.0 none s");
    assertThat(lines(graph.edges())).containsExactly("ann bo", "bo cy");
  }

  @Test
  void readsParquetTablesByTheirIds() {
    Dataset<Row> ids = TestSpark.local().range(10, 12, 1, 1).toDF();
    ids.selectExpr("id", "array(1.0f) as features", "'a' as label", "'Val' as split")
        .write()
        .parquet(folder.resolve("nodes.parquet").toString());
    ids.selectExpr("id as src", "10 as dst")
        .write()
        .parquet(folder.resolve("edges.parquet").toString());
    GraphTables graph = read(folder);
    assertThat(lines(graph.nodes().select("id", "split")))
        .containsExactly("10 validation", "11 validation");
    assertThat(lines(graph.edges())).containsExactly("10 10", "11 10");
  }

  @Test
  void edgeWeightsAreFoundCheckedOrLeftOut() throws IOException {
    write("nodes.libsvm", LIBSVM);
    write("edges.csv", "0 1 2.5\n");
    assertThat(lines(read(folder).edges())).containsExactly("0 1 2.5");
    write("edges.csv", "0 1 -2\n");
    assertThat(lines(read(folder).edges())).containsExactly("0 1");
    write("edges.csv", "src,dst,Weight\n0,1,-2\n");
    assertThatThrownBy(() -> read(folder))
        .hasMessageContaining("edges.csv, line 2: the weight '-2'");
  }

  @Test
  void readsAnOgbFolder() throws IOException {
    Files.createDirectories(folder.resolve("raw"));
    Files.createDirectories(folder.resolve("split/time"));
    write("raw/edge.csv", "0,1\n2,1\n");
    write("raw/node-feat.csv", "0.5,1\n1.5,2\n2.5,3\n");
    write("raw/node-label.csv", "4\nnan\n7.0\n");
    write("split/time/train.csv", "0\n");
    write("split/time/valid.csv", "2\n");
    GraphTables graph = read(folder);
    assertThat(lines(graph.nodes()))
        .containsExactly(
            "0 [0.5,1.0] 4 train", "1 [1.5,2.0] null null", "2 [2.5,3.0] 7 validation");
    assertThat(lines(graph.edges())).containsExactly("0 1", "2 1");
  }

  @Test
  void readsAnNpzOfPlainArraysWithItsFirstSplit() throws IOException {
    Map<String, byte[]> arrays = new TreeMap<>();
    arrays.put("node_features", npy("|u1", "2, 1", new byte[] {3, 4}));
    arrays.put("node_labels", numbers(1, 0));
    arrays.put("edges", npy("|u1", "1, 2", new byte[] {1, 0}));
    arrays.put("train_masks", npy("|b1", "2, 2", new byte[] {1, 0, 0, 1}));
    arrays.put("test_masks", npy("|b1", "2, 2", new byte[] {0, 1, 1, 0}));
    GraphTables graph = read(Files.write(folder.resolve("tiny.npz"), zip(arrays)));
    assertThat(lines(graph.nodes())).containsExactly("0 [3.0] 1 train", "1 [4.0] 0 test");
    assertThat(lines(graph.edges())).containsExactly("1 0");
  }

  @Test
  void readsLinqs() throws IOException {
    write("tiny.content", "31\t0\t1\tTheory\nx7\t1\t0\tRules\n");
    write("tiny.cites", "31\tx7\n");
    GraphTables graph = read(folder.resolve("tiny.cites"));
    assertThat(lines(graph.nodes()))
        .containsExactly("31 (2,[1],[1.0]) Theory", "x7 (2,[0],[1.0]) Rules");
    assertThat(lines(graph.edges())).containsExactly("31 x7");
  }

  @Test
  void mistakesNameTheFileAndTheLine() throws IOException {
    write("nodes.libsvm", LIBSVM);
    assertThatThrownBy(() -> read(folder)).hasMessageContaining("no whole graph");
    write("edges.csv", "src,dst\n0,1\n1,\n");
    assertThatThrownBy(() -> read(folder)).hasMessageContaining("edges.csv, line 3");
    write("edges.csv", "src,dst\n");
    assertThat(lines(read(folder).edges())).isEmpty();
    write("split.csv", "id,split\n0,train\n1,tset\n");
    assertThatThrownBy(() -> read(folder)).hasMessageContaining("split.csv, line 3: 'tset'");
    write("split.csv", "id,split\n0,train\n0,test\n");
    assertThatThrownBy(() -> read(folder))
        .isInstanceOf(UserException.class)
        .hasMessageContaining("more than one split");
  }

  private static byte[] npy(String type, Object shape, byte[] data) {
    byte[] header =
        ("{'descr': '" + type + "', 'fortran_order': False, 'shape': (" + shape + ",), }\n")
            .getBytes(StandardCharsets.UTF_8);
    ByteBuffer out =
        ByteBuffer.allocate(10 + header.length + data.length).order(ByteOrder.LITTLE_ENDIAN);
    out.put("\u0093NUMPY\1\0".getBytes(StandardCharsets.ISO_8859_1))
        .putShort((short) header.length);
    return out.put(header).put(data).array();
  }

  private static byte[] numbers(int... values) {
    ByteBuffer data = ByteBuffer.allocate(4 * values.length);
    Arrays.stream(values).forEach(data::putInt);
    return npy(">i4", values.length, data.array());
  }

  private static Map<String, byte[]> arrays() {
    Map<String, byte[]> arrays = new TreeMap<>();
    arrays.put("adj_shape", numbers(2, 2));
    arrays.put("adj_data", numbers(1));
    arrays.put("adj_indices", numbers(1));
    arrays.put("adj_indptr", numbers(0, 1, 1));
    arrays.put("attr_shape", numbers(2, 3));
    arrays.put("attr_data", numbers(5, 6, 7));
    arrays.put("attr_indices", numbers(2, 0, 1));
    arrays.put("attr_indptr", numbers(0, 2, 3));
    arrays.put("labels", numbers(1, -1));
    arrays.put("class_names", npy("<U2", 2, "a\0bé".getBytes(Charset.forName("UTF-32LE"))));
    arrays.put("node_names", npy("|O", 2, new byte[] {(byte) 0x80, 3}));
    return arrays;
  }

  private static byte[] zip(Map<String, byte[]> arrays) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(bytes)) {
      for (Map.Entry<String, byte[]> array : arrays.entrySet()) {
        zip.putNextEntry(new ZipEntry(array.getKey() + ".npy"));
        zip.write(array.getValue());
      }
    }
    return bytes.toByteArray();
  }

  @Test
  void readsNpzAndSkipsPickles() throws IOException {
    GraphTables graph = read(Files.write(folder.resolve("tiny.npz"), zip(arrays())));
    assertThat(lines(graph.nodes()))
        .containsExactly("0 (3,[0,2],[6.0,5.0]) bé", "1 (3,[1],[7.0]) null");
    assertThat(lines(graph.edges())).containsExactly("0 1");
  }

  @Property(tries = 400, seed = "1")
  void aCutOrAlteredNpzIsReadOrRefused(@ForAll long seed) throws IOException {
    SplittableRandom random = new SplittableRandom(seed);
    Map<String, byte[]> arrays = arrays();
    boolean inside = random.nextBoolean();
    byte[] target =
        inside ? List.copyOf(arrays.values()).get(random.nextInt(arrays.size())) : zip(arrays);
    target[random.nextInt(target.length)] = (byte) random.nextInt();
    byte[] bytes =
        inside
            ? zip(arrays)
            : Arrays.copyOf(
                target, target.length - random.nextInt(2) * random.nextInt(target.length));
    try {
      Npz archive = new Npz(new ByteRange(Samples.source(bytes), "tiny.npz", 0, bytes.length));
      assertThat(archive.matrix("attr", 2, 3).rows()).isEqualTo(2);
      assertThat(archive.texts("class_names").size()).isLessThan(10);
    } catch (UserException refusal) {
      assertThat(refusal).hasMessageContaining("tiny.npz");
    }
  }
}

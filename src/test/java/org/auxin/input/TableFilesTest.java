package org.auxin.input;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.zip.DeflaterOutputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorOutputStream;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.SimpleGroup;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.hadoop.example.ExampleParquetWriter;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.MessageTypeParser;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.input.source.ReadOptions;
import org.auxin.table.encode.InputSpec;
import org.junit.jupiter.api.Test;

/** Tables as other programs write them. */
class TableFilesTest extends ReaderFixture {
  private static final String CSV =
      "x,at.town,day,label\n1.5,a,2024-01-01 06:00,yes\n,b,2024-01-02 12:00,no\n3.5,a,2024-01-03 00:00,no\n";
  private static final List<String> ROWS =
      List.of(
          "0 0 [1.5, 0.0, 1.0, 0.0, 0.25, 6.0] yes",
          "1 1 [2.5, 1.0, 0.0, 1.0, 1.5, 12.0] no",
          "2 2 [3.5, 0.0, 1.0, 0.0, 2.0, 0.0] no");

  @Test
  void everyFormatAndCompressionGivesTheSameRows() throws IOException {
    String json =
        """
        {"x": 1.5, "at": {"town": "a"}, "day": "2024-01-01T06:00:00Z", "label": "yes"}

        {"label": "no", "at": {"town": "b"}, "day": "2024-01-02T13:00:00+01:00"}
        {"x": "3.5", "at": {"town": "a"}, "day": "Jan 3, 2024", "label": "no"}
        """;
    ByteArrayOutputStream bzip2 = new ByteArrayOutputStream();
    try (OutputStream out = new BZip2CompressorOutputStream(bzip2)) {
      out.write(Samples.utf8(CSV));
    }
    byte[] zstd = Zstd.compress(Samples.utf8(json));
    spark.conf().set("spark.sql.session.timeZone", "Asia/Tokyo");
    String orc = folder.resolve("orc").toString();
    spark
        .sql(
            "select * from values (1.5d, named_struct('town', 'a'), timestamp'2024-01-01 06:00:00Z', 'yes'),"
                + " (null, named_struct('town', 'b'), timestamp'2024-01-02 12:00:00Z', 'no'),"
                + " (3.5d, named_struct('town', 'a'), timestamp'2024-01-03 00:00:00Z', 'no') t(x, at, day, label)")
        .coalesce(1)
        .write()
        .orc(orc);
    splitEvery(100);
    for (String file :
        List.of(
            write("a.csv.bz2", bzip2.toByteArray()),
            write("a", json),
            write("a.jsonl.zst", zstd),
            orc)) {
      assertThat(read(file, LABELLED)).as(file).isEqualTo(ROWS);
    }
    assertRefused(write("b.jsonl", json + "{\"x\": 1"), LABELLED, "b.jsonl, line 5", "JSON object");
    assertRefused(
        write("b.zst", Arrays.copyOf(zstd, zstd.length - 9)), LABELLED, "zstd", "truncated");
    assertRefused(
        write("b.bz2", Arrays.copyOf(bzip2.toByteArray(), 50)), LABELLED, "bzip2", "truncated");
    assertRefused(write("b.orc", "ORC and no more"), LABELLED, "truncated");
  }

  @Test
  void orcRowsKeepTheirPositionsAcrossSplits() {
    String orc = folder.resolve("orc").toString();
    spark
        .sql("select id * 1d x from range(0, 12000, 1, 1)")
        .write()
        .option("orc.stripe.row.count", 5000)
        .option("compression", "none")
        .orc(orc);
    splitEvery(30_000);
    Dataset<Row> rows = Inputs.read(spark, orc, PLAIN);
    assertThat(rows.rdd().getNumPartitions()).isGreaterThan(1);
    assertThat(rows.where("position = features[0]").javaRDD().count()).isEqualTo(12_000);
  }

  @Test
  void parquetPartsMayDifferInTypesAndColumns() throws IOException {
    String common =
        "required int64 at (TIMESTAMP(NANOS,false)); required fixed_len_byte_array(16) key (UUID); required int32 label;";
    parquet(
        "set/0.parquet",
        "required int64 t; required int32 T;" + common,
        row -> row.append("t", 1L).append("T", 7),
        1);
    parquet("set/1.parquet", "required double t;" + common, row -> row.append("t", 2.5), 2);
    assertThat(read(folder + "/set", LABELLED.with("ignore", "key")))
        .containsExactly("0 0 [1.0, 7.0, 0.0, 0.25, 6.0] 1", "1 1 [2.5, 7.0, 1.0, 0.5, 12.0] 2");
  }

  private void parquet(String name, String fields, UnaryOperator<Group> cells, int label)
      throws IOException {
    MessageType schema = MessageTypeParser.parseMessageType("message m {" + fields + "}");
    try (ParquetWriter<Group> writer =
        ExampleParquetWriter.builder(new org.apache.hadoop.fs.Path(folder.resolve(name).toUri()))
            .withType(schema)
            .build()) {
      writer.write(
          cells
              .apply(new SimpleGroup(schema))
              .append("at", label * 6 * 3_600_000_000_000L)
              .append("key", "0123456789abcde" + label)
              .append("label", label));
    }
  }

  @Test
  void vectorsMixWithColumnsAndKeysAreLeftOut() {
    String file = folder.resolve("p").toString();
    spark
        .sql(
            "select unhex(md5(string(id))) digest, id % 2 a, if(id = 1, null, array(id, 0.5d)) v, sequence(0, id) visits, id % 3 label, id __index_level_0__ from range(0, 30, 1, 2)")
        .write()
        .parquet(file);
    assertThat(read(file, LABELLED.dense()))
        .contains("1 1 [1.0, 0.0, 0.0, 1.0] 1", "3 3 [1.0, 3.0, 0.5, 0.0] 0");
  }

  @Test
  void halfFloatsMixWithColumnsToo() {
    assertThat(read("src/test/resources/input/half.parquet", LABELLED.with("keep", "id")))
        .contains(
            "1 1 [0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 10.0, 11.0, 12.0, 0.0] 1",
            "2 2 [0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0] 0");
  }

  @Test
  void csvPartsMayLackColumnsAndMixedCodesAreRecounted() throws IOException {
    write("set/1.csv", "n,label\n" + "1,a\n2,a\n3+,b\n".repeat(4));
    write("set/2.csv", "label,v,n\n" + "a,\"[0.5, 2]\",1\nb,\"[1.5, 3]\",3+\n".repeat(5));
    assertThat(read(folder + "/set", LABELLED))
        .contains("1 1 [0.0, 1.0, 0.0, 0.0, 0.0, 1.0] a", "13 13 [0.0, 0.0, 1.0, 1.5, 3.0, 0.0] b");
  }

  @Test
  void backslashesEscapeQuotesOnlyWhereTheStandardFails() throws IOException {
    String file =
        write(
            "a.csv", "x,label,y\n1,\"15\\\" screen, used\",2\n3,\"C:\\dir\\\",4\n5,\"6\\\"\",7\n");
    assertThat(read(file, LABELLED))
        .containsExactly(
            "0 0 [1.0, 2.0] 15\" screen, used", "1 1 [3.0, 4.0] C:\\dir\\", "2 2 [5.0, 7.0] 6\"");
  }

  @Test
  void labelsThatAreNearlyAModelsClassesAreMatchedAloud() throws IOException {
    String file = write("a.csv", "x,label\n1,<=50k.\n2,> 50K\n3,other\n");
    ReadOptions model = LABELLED.like(new InputSpec(1)).classes(List.of("<=50K", ">50K"));
    assertThat(
            notesOf(
                () ->
                    assertThat(read(file, model))
                        .containsExactly("0 0 [1.0] <=50K", "1 1 [2.0] >50K", "2 2 [3.0] other")))
        .contains("Warning", "'<=50k.'", "'<=50K'");
  }

  @Test
  void hiddenLookingPartitionsLongWindowsAndDeflateAreRead() throws IOException {
    ByteArrayOutputStream deflated = new ByteArrayOutputStream();
    try (OutputStream out = new DeflaterOutputStream(deflated)) {
      out.write(Samples.utf8(CSV));
    }
    assertThat(
            read(
                Files.write(folder.resolve("000000_0.deflate"), deflated.toByteArray()).toString(),
                LABELLED))
        .isEqualTo(ROWS);

    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new ZstdOutputStream(packed).setLong(27).setWindowLog(28)) {
      out.write(Samples.utf8(CSV));
      out.flush();
    }
    byte[] zstd = packed.toByteArray();
    zstd[5] = (byte) ((31 - 10) << 3); // The frame now asks for a window of 2 GB.
    assertThat(read(Files.write(folder.resolve("long.zst"), zstd).toString(), LABELLED))
        .isEqualTo(ROWS);

    String parts = folder.resolve("parts").toString();
    spark
        .sql("select id % 5 x, id % 2 label, id % 3 _day from range(12)")
        .write()
        .partitionBy("_day")
        .parquet(parts);
    assertThat(read(parts, LABELLED)).hasSize(12);
  }
}

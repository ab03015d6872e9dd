package org.auxin.input;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.apache.hadoop.conf.Configuration;
import org.auxin.input.array.ArrayReader;
import org.auxin.input.array.Npy;
import org.auxin.input.delimited.Delimited;
import org.auxin.input.files.ByteSource;
import org.auxin.input.files.Compression;
import org.auxin.input.files.FileListing;
import org.auxin.input.files.InParallel;
import org.auxin.input.source.Format;
import org.auxin.spark.FaultyFileSystem;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Tables with logs, tables of the catalogue, and files on storage that is not a local disk. */
class TableSourcesTest extends ReaderFixture {
  @Test
  void aStreamingSinkGivesOnlyItsCommittedFiles() throws IOException {
    String committed = write("sink/part-0.csv", "a,b\n1,2\n");
    write("sink/part-1.csv", "a,b\n3,4\n");
    write(
        "sink/_spark_metadata/0",
        "v1\n{\"path\":\"file://"
            + committed
            + "\",\"size\":8,\"isDir\":false,\"modificationTime\":1,"
            + "\"blockReplication\":1,\"blockSize\":4096,\"action\":\"add\"}");
    assertThat(read(folder + "/sink", PLAIN)).containsExactly("0 0 [1.0, 2.0]");
    assertRefused(folder + "/sink/*.csv", PLAIN, "streaming query", "only its log");
  }

  @ParameterizedTest
  @CsvSource({
    "_delta_log/00000000000000000000.json, delta",
    ".hoodie/hoodie.properties, hudi",
    "metadata/v1.metadata.json, iceberg"
  })
  void aTableIsNeverReadAsLooseFiles(String log, String source) throws IOException {
    write("all/table/day=1/part-0.csv", "a,b\n1,2\n");
    write("all/table/" + log, "{}");
    assertRefused(folder + "/all/table", PLAIN, "'" + source + "' source", "--packages");
    for (String part : List.of("/all", "/all/table/day=1", "/all/*/*/*.csv", "/all/t*")) {
      assertRefused(folder + part, PLAIN, "only its log");
    }
  }

  @Test
  void aFolderMerelyCalledMetadataIsNoLogAndHalfCopiedFilesAreLeftOut() throws IOException {
    write("in/metadata/a.csv", "a,b\n1,2\n");
    write("in/b.csv._COPYING_", "a,b\n3,");
    assertThat(notesOf(() -> assertThat(read(folder + "/in", PLAIN)).hasSize(1)))
        .contains("b.csv._COPYING_", "still being copied");
  }

  @Test
  void aTableOfTheCatalogueIsReadByItsName() {
    spark
        .range(0, 5, 1, 3)
        .selectExpr("array(id, 2 * id) as features", "string(id % 2) as label")
        .createOrReplaceTempView("points");
    assertThat(read("points", LABELLED))
        .hasSize(5)
        .startsWith("0 0 [0.0, 0.0] 0")
        .endsWith("4 4 [4.0, 8.0] 0");
    assertRefused("lines.csv", PLAIN, "There is no file");
  }

  @Test
  void avroWithoutItsJarSaysWhatToAdd() throws IOException {
    assertRefused(write("rows", "Obj\1\4\24avro.codec"), PLAIN, "'avro' source", "--packages");
  }

  @Test
  void everyMemberOfAGzipFileIsRead() throws IOException {
    ByteArrayOutputStream members = new ByteArrayOutputStream();
    List<InputStream> pieces = new ArrayList<>();
    for (String text : List.of("first ", "second")) {
      try (OutputStream out = new GZIPOutputStream(members)) {
        out.write(Samples.utf8(text));
      }
      pieces.add(new ByteArrayInputStream(members.toByteArray()));
      members.reset();
    }
    // Between two pieces, this stream says that nothing is available.
    InputStream stored = new java.io.SequenceInputStream(Collections.enumeration(pieces));
    assertThat(Compression.GZIP.open(stored, "two.gz", 0)).hasContent("first second");
  }

  @Test
  void aColumnMajorBlockFetchesOnlyItsOwnBytes() throws IOException {
    write("wide.npy", Samples.npy("|u1", true, "5000, 4", new byte[20_000]));
    Configuration hadoop = new Configuration();
    FaultyFileSystem.OPENED.set(0);
    ByteSource file =
        FileListing.of(spark, FaultyFileSystem.name(hadoop, folder.resolve("wide.npy")), hadoop)
            .get(0)
            .source(hadoop);
    assertThat(Delimited.formatOf(file, PLAIN)).isEqualTo(Format.NPY);
    assertThat(FaultyFileSystem.OPENED).as("listing and recognising open it once").hasValue(1);

    try (ArrayReader reader = new ArrayReader(file, Npy.header(file), 10, 20)) {
      FaultyFileSystem.BYTES_READ.set(0);
      assertThat(reader.advance()).isTrue();
      assertThat(FaultyFileSystem.BYTES_READ).hasValue(40);
    }
  }

  @Test
  @Timeout(20)
  void filesAreLookedAtTogetherAndReportedInOrder() throws IOException {
    java.util.concurrent.Phaser all = new java.util.concurrent.Phaser(3);
    assertThat(InParallel.map(List.of(1, 2, 3), item -> item + all.arriveAndAwaitAdvance()))
        .containsExactly(2, 3, 4);
    assertThatThrownBy(
            () ->
                InParallel.map(
                    List.of(1, 2),
                    item -> {
                      throw new IOException("file " + item);
                    }))
        .hasMessage("file 1");
  }
}

package org.auxin.input.columnar;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.apache.orc.OrcFile;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.FileMetaData;
import org.auxin.error.UserException;
import org.auxin.input.files.FileTasks;
import org.auxin.input.files.InputFile;

/** Reads the footers of Parquet and ORC files, and refuses files that Spark would fail on. */
final class Footers {
  /** The codecs of Parquet that Spark comes without. */
  private static final List<String> UNBUNDLED = List.of("BROTLI", "LZO");

  private Footers() {}

  static FileMetaData parquet(InputFile file, FileTasks tasks) throws IOException {
    requireUncompressed(file, "Parquet");
    try (InputStream in =
        file.source(tasks.configuration).open(Math.max(0, file.storedBytes - 4))) {
      if (!new String(in.readNBytes(4), StandardCharsets.ISO_8859_1).matches("PAR[1E]")) {
        throw truncated(file, "a Parquet");
      }
    }
    try (ParquetFileReader reader = FetchedColumn.open(file.path(), tasks.configuration)) {
      reader.getRowGroups().stream()
          .flatMap(rows -> rows.getColumns().stream())
          .map(column -> column.getCodec())
          .filter(
              codec ->
                  UNBUNDLED.contains(codec.name())
                      && tasks.configuration.getClassByNameOrNull(
                              codec.getHadoopCompressionCodecClassName())
                          == null)
          .findFirst()
          .ifPresent(
              codec -> {
                throw UserException.of(
                    "%s is compressed with %s, which this Spark cannot unpack. Write it with compression='snappy' or 'zstd'.",
                    file.name, codec);
              });
      return reader.getFileMetaData();
    } catch (NullPointerException unknownType) {
      // This is how Spark 3.5's Parquet library fails on a type that is newer than itself.
      throw UserException.of(
          "%s has a column of a type that this Spark's Parquet library does not know, such as 16-bit floats. Use Spark 4, or write 32-bit floats.",
          file.name);
    }
  }

  static String orcSchema(InputFile file, FileTasks tasks) throws IOException {
    requireUncompressed(file, "ORC");
    try (org.apache.orc.Reader reader =
        OrcFile.createReader(file.path(), OrcFile.readerOptions(tasks.configuration))) {
      return reader.getSchema().toString();
    } catch (IOException
        | IllegalArgumentException
        | IndexOutOfBoundsException
        | NegativeArraySizeException damage) {
      throw truncated(file, "an ORC");
    }
  }

  private static void requireUncompressed(InputFile file, String format) {
    if (file.compressed) {
      throw UserException.of(
          "%s is a compressed %s file, which cannot be read in parts. Unpack it first.",
          file.name, format);
    }
  }

  private static UserException truncated(InputFile file, String format) {
    return UserException.of(
        "%s does not end as %s file does: it is truncated or in another format. Copy or write it again.",
        file.name, format);
  }
}

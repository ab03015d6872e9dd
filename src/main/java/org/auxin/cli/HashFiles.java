package org.auxin.cli;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.util.HadoopInputFile;
import org.apache.parquet.schema.Type;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF2;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.auxin.error.UserException;
import org.auxin.hashing.CodeModel;
import org.auxin.hashing.search.SearchPlan;
import org.auxin.input.Inputs;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.job.ColumnName;
import org.auxin.job.hash.HashCodes;
import org.auxin.job.search.HashSearch;
import org.auxin.model.format.StoredHash;
import org.auxin.model.format.StoredModel;
import org.auxin.spark.storage.FolderManifest;
import org.auxin.spark.storage.Output;
import org.auxin.spark.storage.Storage;

/** A hash model, and the reading of the files that it is applied to. */
record HashFiles(SparkSession spark, StoredModel stored, HashCodes codes, ReadOptions reading) {
  static final String CODE = "code";

  private static final String CSV_HEADER = Columns.ID + "," + CODE;

  static HashFiles open(SparkSession spark, String folder, DataOptions data) {
    StoredModel stored = new Storage(spark).readModel(folder, StoredHash.KIND);
    CodeModel model = StoredHash.open(stored);
    return new HashFiles(
        spark,
        stored,
        new HashCodes(model, DataOptions.inputOf(stored), CODE),
        data.readingFor(stored.spec(), model.width()));
  }

  /** The search that these flags ask for. */
  HashSearch search(RankingOptions flags) {
    return new HashSearch(
        codes,
        new ColumnName(Columns.ID, true),
        "",
        new SearchPlan(
            codes.model(), SearchPlan.Ranking.named(flags.rank()), flags.k, flags.rerank()));
  }

  /** For a command that writes the ids of rows. */
  HashFiles showingIds() {
    return new HashFiles(spark, stored, codes, reading.showingIds());
  }

  Dataset<Row> vectors(String path) {
    return Inputs.read(spark, path, reading);
  }

  Dataset<Row> queries(String path, QueryOptions options) {
    return Inputs.read(spark, path, options.reading(spark, path, reading));
  }

  /** Vectors, or the output of {@code encode}. */
  Dataset<Row> base(String path) throws IOException {
    Storage storage = new Storage(spark);
    Path place = storage.resolve(path);
    if (!storage.exists(place)) {
      return vectors(path);
    }
    if (storage.of(place).getFileStatus(place).isFile()) {
      return isCsvOfCodes(storage, place) ? csvOfCodes(path) : vectors(path);
    }
    if (!storage.exists(new Path(place, Output.MARKER))) {
      if (holdsOnlyCodes(storage, place)) {
        throw UserException.of(
            "%s is not whole: it holds codes, but not the %s file that 'encode' writes with them. The job that wrote it may have been killed. Encode the base again, into a new folder.",
            path, Output.MARKER);
      }
      return vectors(path);
    }
    if (storage.exists(new Path(place, "metadata"))) {
      return vectors(path);
    }
    FolderManifest.check(storage, place, path);
    return spark.read().parquet(path);
  }

  private boolean holdsOnlyCodes(Storage storage, Path folder) throws IOException {
    FileStatus[] parts =
        storage.of(folder).listStatus(folder, file -> file.getName().matches("part-.*\\.parquet"));
    if (parts.length == 0) {
      return false;
    }
    try (ParquetFileReader file =
        ParquetFileReader.open(
            HadoopInputFile.fromStatus(parts[0], spark.sessionState().newHadoopConf()))) {
      return file.getFileMetaData().getSchema().getFields().stream()
          .map(Type::getName)
          .toList()
          .equals(List.of(Columns.ID, CODE));
    } catch (RuntimeException notParquet) {
      return false; // The reader of vectors says what is wrong with the file.
    }
  }

  private static boolean isCsvOfCodes(Storage storage, Path file) throws IOException {
    try (InputStream in = storage.of(file).open(file)) {
      String start = new String(in.readNBytes(32), StandardCharsets.UTF_8);
      String header = start.lines().findFirst().orElse("").replaceAll("[\\uFEFF\" ]", "");
      return header.toLowerCase(Locale.ROOT).equals(CSV_HEADER);
    }
  }

  private Dataset<Row> csvOfCodes(String path) {
    Dataset<Row> table =
        spark
            .read()
            .schema("id string, code string")
            .option("header", true)
            .option("escape", "\"")
            .csv(path);
    int digits = 2 * ((codes.model().bits() + 7) / 8);
    UDF2<String, String, byte[]> parse = (id, text) -> parseCode(path, id, text, digits);
    Column id = functions.col(Columns.ID);
    boolean whole = table.filter(functions.not(id.rlike("^(0|-?[1-9][0-9]{0,17})$"))).isEmpty();
    return table.select(
        (whole ? id.cast(DataTypes.LongType) : functions.regexp_replace(id, "^'(?=\\s*[=+@-])", ""))
            .as(Columns.ID),
        functions.udf(parse, DataTypes.BinaryType).apply(id, functions.col(CODE)).as(CODE));
  }

  private static byte[] parseCode(String path, String id, String text, int digits) {
    if (text == null || text.length() != digits || !text.chars().allMatch(HexFormat::isHexDigit)) {
      throw UserException.of(
          "%s: the code of row %s is not %d hexadecimal digits, as this model's codes are. Encode the"
              + " base again with this model.",
          path, id, digits);
    }
    return HexFormat.of().parseHex(text);
  }
}

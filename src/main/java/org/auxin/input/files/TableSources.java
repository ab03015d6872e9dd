package org.auxin.input.files;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.AnalysisException;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.error.UserException;

/**
 * Tables that only Spark's own sources can read: those of the catalogue, and Delta, Iceberg, Hudi
 * and Avro.
 */
public final class TableSources {
  private static final String PART = "(?:\\w+|`[^`/]+`)";
  private static final Pattern NAME = Pattern.compile(PART + "(?:\\." + PART + "){0,3}");
  private static final Pattern NO_SOURCE =
      Pattern.compile("DATA_SOURCE_NOT_FOUND|Failed to find (the )?data source");

  /** Spark would otherwise split the files by the number of cores, and order rows by the splits. */
  private static final Map<String, String> STEADY_SPLITS =
      Map.of("spark.sql.files.minPartitionNum", "64");

  private TableSources() {}

  /** The table that a location stands for, unless it stands for files that Auxin reads itself. */
  public static Optional<Dataset<Row>> find(
      SparkSession spark, String location, Configuration configuration) throws IOException {
    Path path = FileListing.pathOf(location);
    FileSystem storage = path.getFileSystem(configuration);
    if (!storage.exists(path)) {
      if (!isInCatalogue(spark, location, configuration)) {
        return Optional.empty();
      }
      Notes.say("Reading the catalogue's table " + location + ", since no file has that name.");
      return Optional.of(pinned(spark, () -> spark.table(location)));
    }
    return TableLog.in(storage, path)
        .filter(log -> log != TableLog.STREAM)
        .map(log -> load(spark, location, log.source, storage.makeQualified(path).toString()));
  }

  public static Dataset<Row> avro(SparkSession spark, String location, List<InputFile> files) {
    return load(
        spark, location, "avro", files.stream().map(InputFile::glob).toArray(String[]::new));
  }

  /**
   * Spark's own catalogue lives in memory, and merely asking it leaves an empty warehouse behind.
   */
  private static boolean mayHaveTables(SparkSession spark, Configuration configuration)
      throws IOException {
    if (!spark.conf().get("spark.sql.catalogImplementation").equals("in-memory")
        || spark.conf().getAll().keys().mkString(" ").contains("spark.sql.catalog.")) {
      return true;
    }
    Path warehouse = new Path(spark.conf().get("spark.sql.warehouse.dir"));
    return warehouse.getFileSystem(configuration).exists(warehouse);
  }

  static boolean isInCatalogue(SparkSession spark, String name, Configuration configuration)
      throws IOException {
    if (!NAME.matcher(name).matches()) {
      return false;
    }
    if (spark.sessionState().catalog().getRawTempView(name).isDefined()) {
      return true;
    }
    if (!mayHaveTables(spark, configuration)) {
      return false;
    }
    try {
      return spark.catalog().tableExists(name);
    } catch (Exception failure) { // Spark throws its checked exception without declaring it.
      if (failure instanceof AnalysisException) {
        return false; // Not every file name is one that the catalogue could hold.
      }
      throw failure;
    }
  }

  private static Dataset<Row> load(
      SparkSession spark, String location, String source, String... paths) {
    try {
      return pinned(spark, () -> spark.read().format(source).load(paths));
    } catch (Exception failure) { // Spark throws its checked exception without declaring it.
      String cause = String.valueOf(failure.getMessage());
      if (NO_SOURCE.matcher(cause).find()) {
        throw UserException.of(
            "%s needs Spark's '%s' source, which this Spark does not have. Add its jar with"
                + " --packages or --jars before the command, or write the rows as plain Parquet.",
            location, source);
      }
      throw UserException.of(
          "Spark's '%s' source cannot read %s: %s. Check that source's settings, or give the"
              + " table's name in the catalogue.",
          source, location, cause.lines().findFirst().orElse("").replaceFirst("\\.$", ""));
    }
  }

  /** Plans the scan once, so that every pass sees one version of the table in one order. */
  private static Dataset<Row> pinned(SparkSession spark, Supplier<Dataset<Row>> table) {
    Map<String, String> added = new HashMap<>(STEADY_SPLITS);
    added.keySet().removeIf(key -> spark.conf().getAll().contains(key));
    added.forEach(spark.conf()::set);
    try {
      Dataset<Row> rows = table.get();
      JavaRDD<Row> scan = rows.javaRDD();
      scan.getNumPartitions(); // This lists the files.
      return spark.createDataFrame(scan, rows.schema());
    } finally {
      added.keySet().forEach(spark.conf()::unset);
    }
  }
}

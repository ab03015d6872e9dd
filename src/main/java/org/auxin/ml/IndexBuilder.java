package org.auxin.ml;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import org.apache.hadoop.fs.FSError;
import org.apache.hadoop.fs.Path;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.Flag;
import org.auxin.error.UserException;
import org.auxin.hashing.additive.AdditiveQuantizer;
import org.auxin.math.Matrix;
import org.auxin.report.SearchReport;
import org.auxin.report.TrainingReport;
import org.auxin.search.SearchFlags;
import org.auxin.spark.FullDisk;
import org.auxin.spark.rdd.JavaSerialized;
import org.auxin.spark.search.IndexWriter;
import org.auxin.spark.search.Vectors;
import org.auxin.spark.storage.Output;
import org.auxin.spark.storage.Storage;

/**
 * Writes an index of vectors to Hadoop storage, or adds rows to one, as {@code auxin index} does.
 */
public final class IndexBuilder extends VectorSearch<IndexBuilder> {
  private static final long serialVersionUID = 1L;

  private final IntParam bytes;
  private final BooleanParam overwrite;

  public IndexBuilder() {
    this(StagePersistence.newUid("index"));
  }

  public IndexBuilder(String uid) {
    super(uid, SearchFlags.METRIC);
    bytes = FlagParams.integer(this, SearchFlags.BYTES);
    overwrite = new BooleanParam(uid, "overwrite", "replace an earlier index");
    setDefault(overwrite, false);
  }

  public IntParam bytes() {
    return bytes;
  }

  public int getBytes() {
    return (Integer) getOrDefault(bytes);
  }

  public IndexBuilder setBytes(int value) {
    return with(bytes, value);
  }

  public BooleanParam overwrite() {
    return overwrite;
  }

  public boolean getOverwrite() {
    return (Boolean) getOrDefault(overwrite);
  }

  public IndexBuilder setOverwrite(boolean value) {
    return with(overwrite, value);
  }

  /** Writes a new index with its {@code report.html}. The folder appears whole or not at all. */
  public VectorIndex build(Dataset<?> rows, String path) {
    SparkSession spark = rows.sparkSession();
    Storage storage = StagePersistence.storage(spark);
    return write(
        spark,
        path,
        session -> {
          requireNotRead(rows, storage, path);
          Output output = Output.folder(storage, path, getOverwrite());
          Vectors input = session.read(rows, SearchSession.INPUT, chosenMetric());
          IdNames ids = session.names(SearchSession.INPUT);
          output.write(
              folder -> {
                new IndexWriter(storage, session.job)
                    .create(
                        input,
                        folder,
                        getBytes() == 0 ? null : residuals -> quantizer(spark, residuals),
                        (greatest, table) ->
                            StoredIds.NONE
                                .plus(ids, greatest, table, new IdFiles(spark, storage, folder))
                                .toBundle(session.features(rows, SearchSession.INPUT).spec()));

                storage.write(
                    new Path(folder, Output.MARKER), "index\n".getBytes(StandardCharsets.UTF_8));
                writeReport(storage, folder, session);
              });
        });
  }

  /**
   * Adds rows to an index without training again. Rows without ids go on from its last position. If
   * the job fails or is killed, or there are no rows, the index is as it was. It is refused if
   * another job appends to the index or replaces it meanwhile.
   */
  public VectorIndex append(Dataset<?> rows, String path) {
    SparkSession spark = rows.sparkSession();
    Storage storage = StagePersistence.storage(spark);
    return write(
        spark,
        path,
        session -> {
          try (VectorIndex old = VectorIndex.load(spark, path)) {
            if (isSet(bytes) && getBytes() != old.bytes()) {
              throw UserException.of(
                  "The index holds %s, which an append cannot change. Leave out --bytes, or build it again.",
                  old.bytes() == 0 ? "whole vectors" : "codes of " + old.bytes() + " bytes");
            }
            if (rows.isEmpty()) {
              session.job.warn("There are no rows to append, so the index stays as it is.");
            } else {
              append(rows, old, storage, session);
            }
          } catch (Exception | FSError failure) { // Spark throws its checked exception undeclared.
            FullDisk.refuse(failure, path);
            throw failure;
          }
        });
  }

  private void append(Dataset<?> rows, VectorIndex old, Storage storage, SearchSession session)
      throws IOException {
    session.job.metrics().facts.put("bytes", String.valueOf(old.bytes()));
    IdNames present = old.names();
    Vectors input =
        session.read(rows, SearchSession.INPUT, metricOf(old), old.numFeatures(), old.ids);
    IdNames ids = session.names(SearchSession.INPUT);
    old.ids.requireFits(ids, present);
    if (old.ids.type() == null && ids.type() != null) {
      session.job.warn(
          "The index names its %,d rows by their positions and the new rows have ids, so results will mix the two. If that is a slip, build it again with --id.",
          old.count());
    }
    IdFiles files = new IdFiles(old.spark, storage, old.folder);
    new IndexWriter(storage, session.job)
        .append(
            input,
            old.folder,
            old.stored,
            (greatest, table) ->
                old.ids.plus(ids, greatest, table, files).toBundle(old.stored.manifest().spec()),
            ids.type() != null && ids.numbers() == null);
    try {
      writeReport(storage, old.folder, session);
    } catch (IOException | FSError failure) {
      // The rows are in, so an error would only make the user add them twice.
      session.job.warn("The rows were added, but the report could not be written: %s", failure);
    }
  }

  private static void requireNotRead(Dataset<?> rows, Storage storage, String path)
      throws IOException {
    Path place = storage.resolve(path);
    if (storage.exists(place)
        && storage.holdsAny(
            place, Arrays.stream(rows.inputFiles()).map(URI::create).map(Path::new).toList())) {
      throw UserException.of(
          "%s would be both read and written: it holds the files of the rows to index. Choose another path.",
          path);
    }
  }

  @Override
  List<Flag<?>> flags() {
    return SearchFlags.INDEX;
  }

  private interface Writing {
    void run(SearchSession session) throws IOException;
  }

  private VectorIndex write(SparkSession spark, String path, Writing writing) {
    return SearchSession.run(
        this,
        spark,
        session -> {
          try {
            writing.run(session);
          } catch (IOException e) {
            throw new UncheckedIOException("Writing " + path + " failed", e);
          }
          session.job.close();
          return VectorIndex.load(spark, path);
        });
  }

  private static void writeReport(Storage storage, Path folder, SearchSession session)
      throws IOException {
    storage.write(
        new Path(folder, TrainingReport.FILE), SearchReport.of("Index", session.job.metrics()));
  }

  private AdditiveQuantizer quantizer(SparkSession spark, Matrix residuals) {
    JavaSparkContext context = JavaSparkContext.fromSparkContext(spark.sparkContext());
    Broadcast<JavaSerialized<Matrix>> shared = context.broadcast(new JavaSerialized<>(residuals));
    try {
      Dataset<Row> rows =
          spark.createDataFrame(
              spark
                  .range(residuals.rows)
                  .javaRDD()
                  .map(
                      row ->
                          RowFactory.create(
                              (Object) shared.value().value.slice(row.intValue(), 1).copy().data)),
              new StructType()
                  .add("features", DataTypes.createArrayType(DataTypes.FloatType, false)));
      return new HashEstimator()
          .setCodes("additive")
          .setBits(8 * getBytes())
          .setSeed(getSeed())
          .setVerbose(getVerbose())
          .fit(rows)
          .quantizer();
    } finally {
      shared.destroy();
    }
  }
}

package org.auxin.job.search;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import org.apache.hadoop.fs.FSError;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.storage.StorageLevel;
import org.auxin.config.Arguments;
import org.auxin.config.CommonFlags;
import org.auxin.error.UserException;
import org.auxin.hashing.additive.AdditiveQuantizer;
import org.auxin.hashing.train.HashFlags;
import org.auxin.job.hash.HashJob;
import org.auxin.math.Matrix;
import org.auxin.model.format.StoredHash;
import org.auxin.report.SearchReport;
import org.auxin.report.TrainingReport;
import org.auxin.search.SearchFlags;
import org.auxin.spark.FullDisk;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rdd.Shared;
import org.auxin.spark.search.IndexWriter;
import org.auxin.spark.search.Vectors;
import org.auxin.spark.storage.Output;
import org.auxin.spark.storage.Storage;

/** Writes an index to Hadoop storage, or adds rows to one. */
public record IndexJob(SearchRequest request) {
  public void build(Dataset<?> rows, String path, boolean overwrite) {
    SparkSession spark = rows.sparkSession();
    Storage storage = new Storage(spark);
    write(
        spark,
        path,
        session -> {
          if (reranks() && bytes() == 0) {
            throw new UserException(
                "--rerank keeps the vectors beside codes, but there are no codes. Give --bytes too, or leave it out to store the vectors alone.");
          }
          requireNotRead(rows, storage, path);
          Output output = Output.folder(storage, path, overwrite);
          Vectors input = session.read(rows, SearchSession.INPUT, request.chosenMetric());
          IdNames ids = session.names(SearchSession.INPUT);
          output.write(
              folder -> {
                new IndexWriter(storage, session.job)
                    .create(
                        input,
                        folder,
                        bytes() == 0 ? null : residuals -> quantizer(spark, residuals),
                        reranks(),
                        (greatest, table) ->
                            StoredIds.NONE
                                .plus(ids, greatest, table, new IdFiles(spark, storage, folder))
                                .toBundle(session.spec));

                storage.write(
                    new Path(folder, Output.MARKER), "index\n".getBytes(StandardCharsets.UTF_8));
                writeReport(storage, folder, session);
              });
        });
  }

  public void append(Dataset<?> rows, String path) {
    SparkSession spark = rows.sparkSession();
    Storage storage = new Storage(spark);
    write(
        spark,
        path,
        session -> {
          try (OpenIndex old = OpenIndex.load(spark, path)) {
            if (request.arguments().has(SearchFlags.BYTES)
                && bytes() != old.manifest().codeBytes()) {
              throw UserException.of(
                  "The index holds %s, which an append cannot change. Leave out --bytes, or build it again.",
                  old.manifest().codeBytes() == 0
                      ? "whole vectors"
                      : "codes of " + old.manifest().codeBytes() + " bytes");
            }
            if (reranks() && !old.manifest().reranks()) {
              throw new UserException(
                  "The index has no vectors beside codes, which an append cannot change. Leave out --rerank, or build it again.");
            }
            if (rows.isEmpty()) {
              session.job.warn("There are no rows to append, so the index stays as it is.");
            } else {
              FullDisk.guarding(path, () -> append(rows, old, storage, session));
            }
          }
        });
  }

  private void append(Dataset<?> rows, OpenIndex old, Storage storage, SearchSession session)
      throws IOException {
    session.job.metrics().facts.put("bytes", String.valueOf(old.manifest().codeBytes()));
    IdNames present = old.names();
    session.spec = old.manifest().spec();
    Vectors input =
        session.read(
            rows, SearchSession.INPUT, request.metricOf(old), old.manifest().width(), old.ids);
    IdNames ids = session.names(SearchSession.INPUT);
    old.ids.requireFits(ids, present);
    if (old.ids.type() == null && ids.type() != null) {
      session.job.warn(
          "The index names its %,d rows by their positions and the new rows have ids, so results will mix the two. If that is a slip, build it again with --id.",
          old.manifest().statistics().totalRows());
    }
    IdFiles files = new IdFiles(old.spark, storage, old.folder);
    new IndexWriter(storage, session.job)
        .append(
            input,
            old.folder,
            old.stored,
            (greatest, table) ->
                old.ids.plus(ids, greatest, table, files).toBundle(old.manifest().spec()),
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

  private interface Writing {
    void run(SearchSession session) throws IOException;
  }

  private void write(SparkSession spark, String path, Writing writing) {
    SearchSession.run(
        request,
        SearchFlags.INDEX,
        spark,
        session -> {
          try {
            writing.run(session);
          } catch (IOException e) {
            throw new UncheckedIOException("Writing " + path + " failed", e);
          }
          session.job.close();
          return session;
        });
  }

  private static void writeReport(Storage storage, Path folder, SearchSession session)
      throws IOException {
    storage.write(
        new Path(folder, TrainingReport.FILE), SearchReport.of("Index", session.job.metrics()));
  }

  private AdditiveQuantizer quantizer(SparkSession spark, Matrix residuals) {
    try (Scratch scratch = new Scratch(StorageLevel.NONE())) {
      Shared<Matrix> shared = Shared.of(spark.sparkContext(), residuals, scratch);
      Dataset<Row> rows =
          spark.createDataFrame(
              spark
                  .range(residuals.rows)
                  .javaRDD()
                  .map(
                      row ->
                          RowFactory.create(
                              (Object) shared.get().slice(row.intValue(), 1).copy().data)),
              new StructType()
                  .add("features", DataTypes.createArrayType(DataTypes.FloatType, false)));
      Arguments codes =
          Arguments.NONE
              .with(HashFlags.CODES, "additive")
              .with(HashFlags.BITS, 8 * bytes())
              .with(CommonFlags.SEED, request.arguments().get(CommonFlags.SEED));
      return (AdditiveQuantizer)
          StoredHash.open(new HashJob(codes, "features", request.progress()).fit(rows, null));
    }
  }

  private int bytes() {
    return request.arguments().get(SearchFlags.BYTES);
  }

  private boolean reranks() {
    return request.arguments().get(SearchFlags.RERANK);
  }
}

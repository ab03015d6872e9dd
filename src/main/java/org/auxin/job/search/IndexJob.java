package org.auxin.job.search;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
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
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rdd.Shared;
import org.auxin.spark.search.IndexManifest;
import org.auxin.spark.search.IndexWriter;
import org.auxin.spark.search.Vectors;
import org.auxin.spark.storage.Output;
import org.auxin.spark.storage.Storage;

/** Writes an index to Hadoop storage. */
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
          Vectors input = session.read(rows, SearchSession.INPUT, request.chosenMetric()).vectors();
          SearchSession.requireDense(input.width(), input.side());
          IdNames ids = session.names(SearchSession.INPUT);
          Output.InPlace index =
              folder -> {
                IndexManifest manifest =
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
                return () -> {
                  Set<String> entries = new HashSet<>(manifest.commitAsNewest(storage, folder));
                  storage.write(
                      new Path(folder, Output.MARKER), "index\n".getBytes(StandardCharsets.UTF_8));
                  writeReport(storage, folder, session);
                  entries.addAll(List.of(Output.MARKER, TrainingReport.FILE));
                  return entries;
                };
              };
          output.write(folder -> index.prepare(folder).run(), index);
        });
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

  interface Writing {
    void run(SearchSession session) throws IOException;
  }

  void write(SparkSession spark, String path, Writing writing) {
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

  static void writeReport(Storage storage, Path folder, SearchSession session) throws IOException {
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

  int bytes() {
    return request.arguments().get(SearchFlags.BYTES);
  }

  boolean reranks() {
    return request.arguments().get(SearchFlags.RERANK);
  }
}

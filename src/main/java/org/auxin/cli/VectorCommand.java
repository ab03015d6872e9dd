package org.auxin.cli;

import java.io.IOException;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.input.Inputs;
import org.auxin.input.source.ReadOptions;
import org.auxin.ml.VectorSearch;
import org.auxin.spark.search.IndexManifest;
import org.auxin.spark.storage.Storage;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/**
 * The base of {@code knn}, {@code index}, {@code dedup} and {@code cluster}, which read vectors.
 */
abstract class VectorCommand extends SparkCommand {
  @Option(names = "--overwrite", order = 70, description = "Replace an earlier output.")
  boolean overwrite;

  @Mixin DataOptions data;

  @Override
  void check() {
    data.checkReadingOnly();
  }

  /** The stage with this command's flags, which tells the user how it goes. */
  final <S extends VectorSearch<S>> S configured(S stage) {
    return withFlags(stage).setVerbose(true);
  }

  /** Rows with a column {@code id} only if the file names them: by --id, or by a column "id". */
  final Dataset<Row> vectors(SparkSession spark, String path, ReadOptions options) {
    return Inputs.readNamed(spark, path, options.showingIds());
  }

  /** The options for reading more vectors for the index in a folder. */
  final ReadOptions likeIndex(SparkSession spark, String folder) throws IOException {
    IndexManifest manifest = IndexManifest.read(new Storage(spark), folder);
    return data.readingFor(manifest.spec(), manifest.width()).matching("the index");
  }
}

package org.auxin.cli;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.error.UserException;
import org.auxin.input.Inputs;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.job.FrameCache;
import org.auxin.ml.VectorSearch;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.search.IndexManifest;
import org.auxin.spark.storage.Storage;
import org.jspecify.annotations.Nullable;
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

  /**
   * The reader for the columns that flags name, if any do. It sets the stage to the columns that it
   * gives.
   */
  final Optional<ColumnReader> columnReader(
      SparkSession spark, VectorSearch<?> stage, FrameCache cache) {
    ColumnReader reader = new ColumnReader(spark, spec, cache);
    if (!reader.isNeeded(flags())) {
      return Optional.empty();
    }
    stage.setIdCol(ColumnReader.ID).setFeaturesCol(ColumnReader.FEATURES);
    return Optional.of(reader);
  }

  /** The options for reading more rows like some that were read. */
  final ReadOptions like(Dataset<Row> rows, String name) {
    return Arrays.stream(rows.schema().fields())
        .filter(field -> List.of(Columns.FEATURES, ColumnReader.FEATURES).contains(field.name()))
        .map(FeatureColumn::specOf)
        .filter(found -> !found.isEmpty())
        .findFirst()
        .map(found -> data.reading().like(found).matching(name))
        .orElseGet(data::reading);
  }

  /** Refuses a second output that is, holds or lies in the first. */
  static void requireApart(Storage storage, String output, @Nullable String other, String flag)
      throws IOException {
    if (other != null
        && (storage.holdsAny(storage.resolve(output), List.of(storage.resolve(other)))
            || storage.holdsAny(storage.resolve(other), List.of(storage.resolve(output))))) {
      throw UserException.of("%s and --output name one place. Give each its own.", flag);
    }
  }

  /** The options for reading more vectors for the index in a folder. */
  final ReadOptions likeIndex(SparkSession spark, String folder) throws IOException {
    IndexManifest manifest = IndexManifest.read(new Storage(spark), folder);
    return data.readingFor(manifest.spec(), manifest.width()).matching("the index");
  }
}

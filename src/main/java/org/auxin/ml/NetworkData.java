package org.auxin.ml;

import java.util.Optional;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.auxin.error.UserException;
import org.auxin.input.Layout;
import org.auxin.model.format.Labels;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Problem;
import org.auxin.network.Recipe;
import org.auxin.network.Shard;
import org.auxin.network.layer.Shape;
import org.auxin.rounds.RowBlock;
import org.auxin.spark.FeatureColumn;
import org.auxin.spark.RowBlocks;
import org.auxin.spark.Scratch;
import org.jspecify.annotations.Nullable;

/**
 * A network's DataFrames, on their way to becoming shards.
 *
 * @param label each row's class number or target
 */
record NetworkData(
    Dataset<?> training, @Nullable Dataset<?> validation, FeatureColumn features, Column label) {

  Problem problem(Recipe recipe, Labels labels) {
    Optional<Shape> image =
        Layout.of(training.schema().apply(features.name()))
            .flatMap(Layout::image)
            .map(shape -> new Shape(shape[0], shape[1], shape[2]));
    int width = RowBlocks.width(training, features);
    return Problem.of(recipe, width, image, Math.max(1, labels.names().size()));
  }

  JavaRDD<Shard> shards(Recipe recipe, int width, int partitions, Scratch scratch) {
    JavaRDD<RowBlock> rows = dealt(training, width, partitions, scratch);
    double share = recipe.settings().get(NetworkOptions.HOLD_OUT);
    if (validation == null) {
      long seed = recipe.seed();
      return rows.map(block -> Shard.holdingOut(block, share, seed));
    }
    if (share > 0) {
      throw new UserException("network.hold-out and validation data exclude each other. Give one.");
    }
    return rows.zip(dealt(validation, width, partitions, scratch))
        .map(both -> new Shard(both._1(), both._2()));
  }

  private JavaRDD<RowBlock> dealt(Dataset<?> data, int width, int partitions, Scratch scratch) {
    FeatureColumn column = FeatureColumn.of(data.schema(), features.name());
    JavaRDD<RowBlock> pieces = RowBlocks.read(data, column, width, label);
    return RowBlocks.deal(pieces, width, partitions, RowBlocks.Placement.DEALT, scratch);
  }
}

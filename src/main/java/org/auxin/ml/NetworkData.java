package org.auxin.ml;

import java.util.Optional;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.auxin.error.UserException;
import org.auxin.input.Layout;
import org.auxin.layer.Shape;
import org.auxin.model.format.Labels;
import org.auxin.network.Network;
import org.auxin.network.NetworkOptions;
import org.auxin.network.NetworkShape;
import org.auxin.network.TrainingConfig;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Shard;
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

  NetworkShape problem(TrainingConfig config, Labels labels) {
    Optional<Shape> image =
        Layout.of(training.schema().apply(features.name()))
            .flatMap(Layout::image)
            .map(shape -> new Shape(shape[0], shape[1], shape[2]));
    int width = RowBlocks.width(training, features);
    return NetworkShape.of(config, width, image, Math.max(1, labels.names().size()));
  }

  JavaRDD<Shard> shards(TrainingConfig config, Network network, int partitions, Scratch scratch) {
    int width = network.inputs();
    JavaRDD<RowBlock> pieces = read(training, width);
    RowBlocks.Placement placement =
        Sharding.placement(config, pieces, network.outputs(), partitions);
    JavaRDD<RowBlock> rows = RowBlocks.deal(pieces, width, partitions, placement, scratch);
    double share = config.settings().get(NetworkOptions.HOLD_OUT);
    if (validation == null) {
      long seed = config.seed();
      return rows.map(block -> Shard.holdingOut(block, share, seed));
    }
    if (share > 0) {
      throw new UserException("network.hold-out and validation data exclude each other. Give one.");
    }
    JavaRDD<RowBlock> held = read(validation, width);
    return rows.zip(RowBlocks.deal(held, width, partitions, RowBlocks.Placement.DEALT, scratch))
        .map(both -> new Shard(both._1(), both._2()));
  }

  private JavaRDD<RowBlock> read(Dataset<?> data, int width) {
    FeatureColumn column = FeatureColumn.of(data.schema(), features.name());
    return RowBlocks.read(data, column, width, label);
  }
}

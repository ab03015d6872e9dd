package org.auxin.job.network;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.job.OutputColumn;
import org.auxin.math.Matrix;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.model.format.StoredSplit;
import org.auxin.network.Task;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.split.Assignment;
import org.auxin.network.split.SplitInference;
import org.auxin.rounds.Progress;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rdd.Shared;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.RowBlocks;

/** Adds a split network's predictions to a DataFrame, computing them on peers. */
final class PeerPredictions {
  private PeerPredictions() {}

  /**
   * Predicts at once.
   *
   * @param rows the columns to keep, and then the features
   */
  static Dataset<Row> of(
      StoredModel model,
      Progress progress,
      Dataset<Row> rows,
      FeatureColumn features,
      List<OutputColumn> added,
      StructType schema) {
    List<Assignment> assignments = StoredSplit.in(model);
    if (assignments.isEmpty()) {
      throw new UserException(
          "This model has no workers to predict on. Split it first, with 'auxin split' or NetworkSplitter.");
    }
    StoredNetwork stored = new StoredNetwork(model);
    TrainedNetwork network = stored.model();
    if (stored.head().task() == Task.RECONSTRUCT) {
      throw new UserException(
          "An autoencoder's error needs all inputs and outputs of a row, and no peer holds them. Predict in the ordinary way.");
    }
    // Outputs find their rows by position, so the rows must never be computed in another order.
    Dataset<Row> fixed = rows.localCheckpoint();
    int kept = fixed.columns().length - 1;
    Dataset<Row> inputs =
        fixed.select(FeatureColumn.named(fixed.columns()[kept]).as(features.name()));
    SplitPrediction result =
        SplitPrediction.of(
            new SplitInference(network, assignments),
            LabelMeanFit.fixed(
                    stored.means(),
                    model.spec(),
                    rows.sparkSession().sparkContext(),
                    Scratch.neverClosed())
                .addedTo(RowBlocks.read(inputs, features, stored.features())),
            network.network().outputs(),
            progress);
    progress.note(
        String.format(
            Locale.ROOT,
            "%d peers predicted %,d rows in %.2f s, and sent %,d bytes.",
            assignments.get(0).workers(),
            result.outputs().rows,
            result.seconds(),
            result.bytesSent()));
    Shared<Matrix> shared = Shared.of(rows.sparkSession().sparkContext(), result.outputs());
    // Only its loss and its scaling are needed, so the weights stay behind.
    TrainedNetwork link = new TrainedNetwork(network.network(), network.scaling(), new float[0]);
    JavaRDD<Row> joined =
        fixed
            .javaRDD()
            .zipWithIndex()
            .map(
                row -> {
                  double[] outputs =
                      link.predictions(shared.get().slice(row._2().intValue(), 1).toDoubles());
                  Object[] cells = new Object[kept + added.size()];
                  Arrays.setAll(
                      cells,
                      i -> i < kept ? row._1().get(i) : added.get(i - kept).value().of(outputs));
                  return RowFactory.create(cells);
                });
    return rows.sparkSession().createDataFrame(joined, schema);
  }
}

package org.auxin.job.network;

import java.util.Arrays;
import java.util.function.UnaryOperator;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.functions;
import org.auxin.error.UserException;
import org.auxin.model.format.Targets;
import org.auxin.network.LossOptions;
import org.auxin.network.Vocabulary;
import org.auxin.network.train.NetworkFlags;
import org.auxin.rounds.RowBlock;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rdd.Shared;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.RowBlocks;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.parse.Wording;
import org.jspecify.annotations.Nullable;

/** A run's training rows, and any validation rows, in pieces where they were read. */
record TrainingRows(JavaRDD<RowBlock> training, @Nullable JavaRDD<RowBlock> validation) {
  /**
   * Reads and checks the rows, and gives them their weights.
   *
   * @param numbers the sites or folds that the training rows are to carry in their ids, if any
   */
  static TrainingRows read(
      NetworkJob job,
      NetworkJob.Encoded rows,
      int width,
      Targets targets,
      RowBlocks.@Nullable SiteNumbers numbers) {
    Dataset<?> held = rows.validation();
    JavaRDD<RowBlock> training =
        read(job, rows.training(), rows.vectors(), width, targets, numbers);
    TrainingRows both =
        new TrainingRows(
            training, held == null ? null : read(job, held, rows.vectors(), width, targets, null));
    boolean balanced = job.arguments().get(NetworkFlags.CLASS_WEIGHT).equals("balanced");
    if (!balanced && job.weight().isEmpty()) {
      return both;
    }
    RowWeights weights = RowWeights.of(training, balanced ? targets.outputs() : 1);
    return both.map(pieces -> pieces.map(weights::apply));
  }

  /** The rows are encoded once, so the vocabulary never travels with the rounds. */
  TrainingRows encoded(Vocabulary vocabulary, Scratch scratch) {
    Shared<Vocabulary> shared = Shared.of(training.context(), vocabulary, scratch);
    return map(pieces -> pieces.map(piece -> shared.get().encode(piece)));
  }

  /** The same validation rows beside other training rows. */
  TrainingRows with(JavaRDD<RowBlock> other) {
    return new TrainingRows(other, validation);
  }

  /**
   * The rows with their label means: from other folds for training, and else as the model will have
   * them.
   */
  TrainingRows with(LabelMeanFit fit, InputSpec spec, Scratch scratch) {
    return new TrainingRows(
        fit.addedTo(training),
        validation == null
            ? null
            : LabelMeanFit.fixed(fit.means(), spec, training.context(), scratch)
                .addedTo(validation));
  }

  TrainingRows map(UnaryOperator<JavaRDD<RowBlock>> change) {
    return new TrainingRows(
        change.apply(training), validation == null ? null : change.apply(validation));
  }

  /** Validation rows need not have weights or sites. */
  private static JavaRDD<RowBlock> read(
      NetworkJob job,
      Dataset<?> data,
      String vectors,
      int width,
      Targets targets,
      RowBlocks.@Nullable SiteNumbers numbers) {
    boolean weighted =
        !job.weight().isEmpty() && Arrays.asList(data.columns()).contains(job.weight());
    JavaRDD<RowBlock> pieces =
        RowBlocks.readWeighted(
            data,
            FeatureColumn.of(data.schema(), vectors),
            width,
            job.targets().numbers(data.schema(), targets, job.reading()),
            weighted ? job.weights(data.schema()) : functions.lit(1.0),
            numbers);
    int idsPerRow = numbers == null ? 1 : numbers.count();
    return LossOptions.loss(job.given()).isLogarithmic()
        ? pieces.map(piece -> nonNegative(piece, idsPerRow))
        : pieces;
  }

  private static RowBlock nonNegative(RowBlock piece, int idsPerRow) {
    for (int i = 0; i < piece.labels().length; i++) {
      if (piece.labels()[i] < 0) {
        throw UserException.of(
            "Row %d, counted from 0, has the label %s, but the Poisson and Tweedie losses need 0 or more. Mend the row, or choose another --loss.",
            piece.ids()[i / piece.labelsPerRow()] / idsPerRow, Wording.number(piece.labels()[i]));
      }
    }
    return piece;
  }
}

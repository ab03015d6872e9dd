package org.auxin.network.train;

import java.util.Arrays;
import java.util.function.UnaryOperator;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.Scaling;
import org.auxin.network.TrainedNetwork;
import org.auxin.rounds.RowBlock;

/**
 * Permutation importance (Breiman, 2001): how much a model's loss rises when the values of one
 * column are shuffled among the rows. Each partition shuffles among its own rows.
 */
final class ColumnImportance {
  private ColumnImportance() {}

  /** The summed loss of the rows with each column shuffled, and last with none. */
  static double[] losses(TrainedNetwork model, RowBlock block, FeatureGroups columns, long seed) {
    int count = block.count();
    double[] losses = new double[columns.names().size() + 1];
    // Each row takes its values from the next in a random cycle, so that none keeps its own.
    int[] order = RandomStreams.permutation(count, RandomStreams.of(seed, "importance"));
    Scaling scaling = model.scaling();
    UnaryOperator<Matrix> predictor = model.predictor();
    int most = Math.min(count, 128);
    Matrix raw = new Matrix(most + 1, scaling.features());
    Matrix shuffled = new Matrix(most, scaling.features());
    Matrix inputs = new Matrix(most, scaling.inputs());
    Matrix unused = new Matrix(most, model.network().outputs());
    for (int from = 0; from < count; from += most) {
      int rows = Math.min(most, count - from);
      block.rows().gather(order, from, raw.top(rows));
      block.rows().copyRow(order[(from + rows) % count], raw.data, raw.start(rows));
      double[] targets =
          scaling
              .targets()
              .targets(block.labelsOf(Arrays.copyOfRange(order, from, from + rows)), inputs);
      for (int column = 0; column < losses.length; column++) {
        shuffled.copyFrom(raw.top(rows));
        int[] features = column < losses.length - 1 ? columns.features().get(column) : new int[0];
        for (int feature : features) {
          for (int row = 0; row < rows; row++) {
            shuffled.set(row, feature, raw.get(row + 1, feature));
          }
        }
        scaling.apply(shuffled.top(rows), inputs);
        Matrix outputs = predictor.apply(inputs.top(rows));
        for (int row = 0; row < rows; row++) {
          int place = order[from + row];

          losses[column] +=
              block.weight(place) * model.network().loss().of(outputs, row, targets, unused);
        }
      }
    }
    return losses;
  }

  /** Each column's rise, as a share of the loss itself, from the summed {@link #losses}. */
  static double[] rises(double[] losses) {
    double base = Math.max(losses[losses.length - 1], Double.MIN_NORMAL);
    return Arrays.stream(losses, 0, losses.length - 1).map(loss -> loss / base - 1).toArray();
  }
}

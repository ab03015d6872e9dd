package org.auxin.network.restore;

import java.util.Arrays;
import java.util.List;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import org.auxin.config.Settings;
import org.auxin.layer.Pass;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Sequential;
import org.auxin.layer.Tape;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.Softmax;
import org.auxin.math.SparseMatrix;
import org.auxin.network.Batches;
import org.auxin.network.Network;
import org.auxin.network.SparseNetwork;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.merge.Rewrite;
import org.auxin.rounds.RowBlock;
import org.jspecify.annotations.Nullable;

/**
 * Shares a prediction out among the columns by integrated gradients (Sundararajan et al., 2017).
 * The path runs straight from inputs of zero, which stand for an average row, to the row's own.
 * What its finite steps miss is spread over the columns in proportion to their shares, so that the
 * baseline and the shares add up to the prediction. An autoencoder's error is a sum over its inputs
 * already. It serves one thread.
 */
public final class Explainer {
  /** Each costs a pass forward and one back, but for the first matrix, which is applied once. */
  private static final int STEPS = 12;

  private final TrainedNetwork model;
  private final InputColumns columns;
  private final ToIntFunction<double[]> explained;
  private final @Nullable SparseNetwork split;
  private final List<Member> members;

  /** A member's pass from the start of the path on, which is its inputs or their first products. */
  private record Member(
      float[] weights, Tape tape, RowBuffer ends, RowBuffer points, RowBuffer slopes) {}

  /**
   * Prepares a model, with the settings that it was stored with.
   *
   * @param explained gives the class or the number to explain among a row's predictions
   */
  public Explainer(
      TrainedNetwork model,
      Settings settings,
      InputColumns columns,
      ToIntFunction<double[]> explained) {
    this.model = model;
    this.columns = columns;
    this.explained = explained;
    Network network = model.network();
    split = Rewrite.takesOtherInputs(network) ? SparseNetwork.of(network) : null;
    Sequential rest = split == null ? network.blocks() : split.rest().blocks();
    int at = split == null ? 0 : split.matrixSize();
    int width = rest.input().size();
    members =
        model.members().stream()
            .map(
                member ->
                    new Member(
                        member.feedforwardWeights(settings),
                        rest.trace(at),
                        new RowBuffer(width),
                        new RowBuffer(width),
                        new RowBuffer(width)))
            .toList();
  }

  /** For each of a thousand rows or so at most, the baseline and then each column's share. */
  public double[][] of(RowBlock block) {
    int[] places = IntStream.range(0, block.count()).toArray();
    SparseMatrix inputs = new Batches(block, model.scaling()).nonZeros(places);
    for (Member member : members) {
      if (split == null) {
        inputs.copyTo(member.ends.rows(places.length));
      } else {
        SparseNetwork.products(inputs, member.weights, member.ends);
      }
      member.slopes.rows(places.length).fill(0);
    }
    double[][] shares = new double[places.length][1 + columns.names().size()];
    double[][] ends = outputs(1, places.length);
    if (model.scaling().targets().isInputs()) {
      shareErrors(inputs, ends, shares);
      return shares;
    }
    int[] which =
        Arrays.stream(ends)
            .mapToInt(own -> explained.applyAsInt(model.predictions(own.clone())))
            .toArray();
    double[][] starts = outputs(0, places.length);
    for (int step = 0; step < STEPS; step++) {
      addSlopes(outputs((step + 0.5f) / STEPS, places.length), which);
    }
    double[] unused = new double[model.network().outputs()];
    for (int row : places) {
      addShares(inputs, row, shares[row]);
      shares[row][0] = value(starts[row], which[row], unused);
      complete(shares[row], value(ends[row], which[row], unused));
    }
    return shares;
  }

  /** The members' mean outputs at a share of the way. */
  private double[][] outputs(float way, int rows) {
    double[][] mean = new double[rows][model.network().outputs()];
    for (Member member : members) {
      Matrix own =
          member.tape.forward(
              member.weights, member.points.scaled(way, member.ends.rows(rows)), Pass.PREDICT);
      for (int row = 0; row < rows; row++) {
        for (int j = 0; j < own.columns; j++) {
          mean[row][j] += (double) own.get(row, j) / members.size();
        }
      }
    }
    return mean;
  }

  private void addSlopes(double[][] outputs, int[] which) {
    Matrix errors = new Matrix(outputs.length, model.network().outputs());
    double[] own = new double[errors.columns];
    for (int row = 0; row < errors.rows; row++) {
      value(outputs[row], which[row], own);
      for (int j = 0; j < own.length; j++) {
        errors.set(row, j, (float) (own[j] / members.size() / STEPS));
      }
    }
    for (Member member : members) {
      Matrix slopes = member.tape.backward(member.weights, errors, null);
      Blas.axpy(
          slopes.size(), 1, slopes.data, slopes.offset, member.slopes.rows(errors.rows).data, 0);
    }
  }

  /**
   * The log odds of a class, or a number in its label's units. It writes the derivative by the
   * outputs.
   */
  private double value(double[] outputs, int which, double[] slopes) {
    if (model.network().classifies()) {
      double[] others = outputs.clone();
      others[which] = Double.NEGATIVE_INFINITY;
      int rival = Softmax.argmax(others);
      Softmax.into(others, slopes);
      double odds = outputs[which] - others[rival] + Math.log(slopes[rival]);
      Arrays.setAll(slopes, j -> j == which ? 1 : -slopes[j]);
      return odds;
    }
    double value = model.predictions(outputs.clone())[which];
    // Quantiles are sorted, so the prediction comes from the output of that rank.
    double[] sorted = outputs.clone();
    Arrays.sort(sorted);
    Arrays.fill(slopes, 0);
    slopes[
            IntStream.range(0, outputs.length)
                .filter(j -> Double.compare(outputs[j], sorted[which]) == 0)
                .findFirst()
                .orElseThrow()] =
        model.network().loss().isLogarithmic() ? value : model.scaling().targets().deviation(which);
    return value;
  }

  private void addShares(SparseMatrix inputs, int row, double[] shares) {
    for (int at = inputs.start(row); at < inputs.start(row + 1); at++) {
      int input = inputs.column(at);
      double slope = 0;
      for (Member member : members) {
        Matrix own = member.slopes.rows(inputs.rows());
        slope +=
            split == null
                ? own.get(row, input)
                : Blas.dot(
                    own.columns, member.weights, input * own.columns, own.data, own.start(row));
      }
      columns.add(input, inputs.value(at) * slope, shares, 1);
    }
  }

  private void shareErrors(SparseMatrix inputs, double[][] outputs, double[][] shares) {
    for (int row = 0; row < outputs.length; row++) {
      double[] misses = outputs[row];
      for (int at = inputs.start(row); at < inputs.start(row + 1); at++) {
        misses[inputs.column(at)] -= inputs.value(at);
      }
      for (int input = 0; input < misses.length; input++) {
        columns.add(input, misses[input] * misses[input] / misses.length, shares[row], 1);
      }
    }
  }

  private static void complete(double[] shares, double total) {
    double missing = total - Arrays.stream(shares).sum();
    double size = Arrays.stream(shares).skip(1).map(Math::abs).sum();
    for (int i = 1; i < shares.length; i++) {
      shares[i] += missing * (size > 0 ? Math.abs(shares[i]) / size : 1.0 / (shares.length - 1));
    }
  }
}

package org.auxin.network;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.layer.BatchNormCalibration;
import org.auxin.layer.RowBuffer;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.math.SparseMatrix;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * A network with its weights and the scaling of its training data.
 *
 * @param weights for an ensemble, those of all its members, one after another
 */
public record TrainedNetwork(Network network, Scaling scaling, float[] weights)
    implements Serializable {
  /** The rows on which the statistics of a saved or validated network are measured. */
  public static final int CALIBRATION_ROWS = 8192;

  /** An ensemble of members that share their network and scaling. */
  public static TrainedNetwork of(List<TrainedNetwork> members) {
    TrainedNetwork first = members.get(0);
    if (members.size() == 1) {
      return first;
    }
    int size = first.weights.length;
    float[] all = new float[Math.multiplyExact(size, members.size())];
    for (int i = 0; i < members.size(); i++) {
      System.arraycopy(members.get(i).weights, 0, all, i * size, size);
    }
    return new TrainedNetwork(first.network, first.scaling, all);
  }

  public List<TrainedNetwork> members() {
    return IntStream.range(0, weights.length / network.parameters())
        .mapToObj(this::member)
        .toList();
  }

  public TrainedNetwork member(int index) {
    int size = network.parameters();
    return weights.length == size
        ? this
        : new TrainedNetwork(
            network, scaling, Arrays.copyOfRange(weights, index * size, (index + 1) * size));
  }

  /**
   * Gives the mean of the members' outputs for scaled rows, which lasts until the next call. One
   * thread uses it.
   */
  public UnaryOperator<Matrix> predictor() {
    Inference inference = network.rule().inference(network.blocks());
    return mean(
            members().stream()
                .<Function<Matrix, Matrix>>map(
                    member -> inputs -> inference.outputs(member.weights, inputs))
                .toList())
        ::apply;
  }

  /** Makes what {@link #predict} calls, with buffers that one thread may use again and again. */
  public BiConsumer<RowBlock, BiConsumer<Batch, Matrix>> visitor() {
    // A rule with parameters or dynamics of its own predicts from expanded rows.
    if (scaling.sparse() == null || !network.rule().descendsRowLosses()) {
      UnaryOperator<Matrix> predictor = predictor();
      return (block, visitor) ->
          new Batches(block, scaling)
              .sweep(batch -> visitor.accept(batch, predictor.apply(batch.inputs())));
    }
    SparseNetwork split = SparseNetwork.of(network);
    Function<SparseMatrix, Matrix> predictor =
        mean(members().stream().map(member -> split.predictor(member.weights)).toList());
    return (block, visitor) -> {
      Batches batches = new Batches(block, scaling);
      Batches.cut(
          block.count(),
          places -> {
            Matrix outputs = predictor.apply(batches.nonZeros(places));
            visitor.accept(batches.of(places, outputs, 0), outputs);
          });
    };
  }

  private <T> Function<T, Matrix> mean(List<Function<T, Matrix>> members) {
    RowBuffer means = new RowBuffer(network.outputs());
    return members.size() == 1
        ? members.get(0)
        : inputs -> {
          Matrix mean = means.scaled(1f / members.size(), members.get(0).apply(inputs));
          for (int member = 1; member < members.size(); member++) {
            means.sum(1, mean, 1f / members.size(), members.get(member).apply(inputs));
          }
          return mean;
        };
  }

  /** Visits a block's rows in batches, with their outputs. */
  public void predict(RowBlock block, BiConsumer<Batch, Matrix> visitor) {
    visitor().accept(block, visitor);
  }

  /** The {@link Scores} of a block. */
  public Bundle score(RowBlock block) {
    return score(block, false);
  }

  /** The same, with or without the ranks that an AUC needs. */
  public Bundle score(RowBlock block, boolean ranks) {
    Bundle sums = Scores.none();
    predict(
        block,
        (batch, outputs) -> {
          Scores.add(network.loss(), batch, outputs, sums);
          if (ranks) {
            Scores.addRanks(network.loss(), batch, outputs, sums);
          }
        });
    return sums;
  }

  /** The accuracy or, for numbers, the root mean squared error, from summed scores. */
  public double quality(Bundle scores) {
    return network.classifies()
        ? Scores.mean(scores, "correct")
        : Math.sqrt(Scores.mean(scores, "squares")) * unit();
  }

  /** The mean absolute error, from summed scores. */
  public double absoluteError(Bundle scores) {
    return Scores.mean(scores, "absolute") * unit();
  }

  /** The errors of one target are in its own units, and those of several in their deviations. */
  public double unit() {
    return scaling.targets().deviations().length == 1 ? scaling.targets().deviation(0) : 1;
  }

  /**
   * What a row's outputs predict: the scores of classes, numbers in their labels' units, or for an
   * autoencoder one number, the mean squared error of its inputs.
   *
   * @param outputs the members' mean, which it may overwrite
   * @param inputs those of the batch that the row is in
   */
  public double[] predictions(double[] outputs, Matrix inputs, int row) {
    if (scaling.targets().isInputs()) {
      return new double[] {
        IntStream.range(0, outputs.length)
            .mapToDouble(j -> Math.pow(outputs[j] - inputs.get(row, j), 2))
            .average()
            .orElseThrow()
      };
    }
    return predictions(outputs);
  }

  /** The same for any network but an autoencoder. */
  public double[] predictions(double[] outputs) {
    network.loss().link(outputs);
    Arrays.setAll(outputs, j -> scaling.targets().label(outputs[j], j));
    return outputs;
  }

  /** A copy whose batch-norm statistics are measured on training rows of all partitions. */
  public TrainedNetwork calibrated(Runner<Shard> runner, long seed) {
    return calibrated(runner, seed, CALIBRATION_ROWS);
  }

  /** The same on about so many rows. */
  public TrainedNetwork calibrated(Runner<Shard> runner, long seed, int rows) {
    BatchNormCalibration calibration = new BatchNormCalibration(network.blocks());
    if (!calibration.isNeeded()) {
      return this;
    }
    float[] measured = weights.clone();
    calibration.store(
        Collectives.sum(
            runner, (place, shard, state) -> moments(place, shard.training(), seed, rows)),
        measured);
    return new TrainedNetwork(network, scaling, measured);
  }

  private Bundle moments(PartitionInfo place, RowBlock block, long seed, int rows) {
    int enough = Math.max(rows / 16, rows / place.partitions());
    int[] order =
        RandomStreams.permutation(
            block.count(), RandomStreams.of(seed, "calibration", place.partition()));
    BatchNormCalibration calibration = new BatchNormCalibration(network.blocks());
    Bundle moments = new Bundle();
    new Batches(block, scaling)
        .sweep(
            Arrays.copyOf(order, Math.min(order.length, enough)),
            batch -> Collectives.add(moments, calibration.measure(weights, batch.inputs())));
    return moments;
  }

  /** The weights with which one pass through the blocks gives this member's outputs. */
  public float[] feedforwardWeights(Settings settings) {
    String rule = settings.asMap().get(MethodAxis.RULE.key());
    return network
        .rule()
        .feedforwardWeights(network.blocks(), weights)
        .orElseThrow(
            () ->
                UserException.of(
                    "The model has --rule %s. %s",
                    String.valueOf(rule), Refusal.SETTLES.message()));
  }
}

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
import org.auxin.layer.Loss;
import org.auxin.layer.RowBuffer;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.math.Softmax;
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
          IntStream.range(0, block.count()).toArray(),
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

  /** Scores a block, in sums that add up over partitions. Each row counts by its weight. */
  public Bundle score(RowBlock block) {
    Bundle sums = scores(0);
    predict(block, (batch, outputs) -> addScores(network.loss(), batch, outputs, sums));
    return sums;
  }

  /** Adds a batch's scores to some sums, which may be empty at first. */
  public static void addScores(Loss loss, Batch batch, Matrix outputs, Bundle sums) {
    Collectives.add(sums, scores(outputs.rows));
    double[] losses = sums.doubles("loss");
    double[] correct = sums.doubles("correct");
    double[] weights = sums.doubles("weight");
    Matrix unused = new Matrix(outputs.rows, outputs.columns);
    for (int row = 0; row < outputs.rows; row++) {
      double target = batch.targets()[row];
      float weight = batch.weight(row);
      weights[0] += weight;
      losses[0] += weight * loss.of(outputs, row, target, unused);
      correct[0] += Softmax.argmax(outputs, row) == (int) target ? weight : 0;
    }
  }

  private static Bundle scores(int rows) {
    return new Bundle()
        .putNumber("loss", 0)
        .putNumber("correct", 0)
        .putNumber("weight", 0)
        .putCount("rows", rows);
  }

  /** The accuracy or, for a regression, the root mean squared error, from summed scores. */
  public double quality(Bundle scores) {
    return network.outputs() > 1
        ? scores.number("correct") / scores.number("weight")
        : Math.sqrt(2 * scores.number("loss") / scores.number("weight"))
            * scaling.targetDeviation();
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

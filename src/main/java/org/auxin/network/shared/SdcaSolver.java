package org.auxin.network.shared;

import static org.auxin.math.RowKernels.Chosen.KERNELS;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.math.SparseMatrix;
import org.auxin.network.Batches;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.HoldOut;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Shard;

/**
 * One partition's rows under {@link Sdca}, each with its duals. Between rounds the weights are the
 * sum over all rows of {@code x duals'}, divided by the ridge.
 *
 * <p>The exact step maximises one row's dual. With P partitions at work, each moves its copy P
 * times too far and hands in a P-th of the move. It then steps as if the others had all pushed the
 * same way, so the sum is safe whatever they did (the local problems of CoCoA+). Under the {@link
 * DualFreeStep} a partition hands in its whole move.
 */
final class SdcaSolver implements LocalSolver {
  /** The factors on hinge scores among which held-out rows choose the best probabilities. */
  static final double[] SHARPNESS =
      IntStream.range(-4, 17).mapToDouble(i -> Math.pow(2, i / 4.0)).toArray();

  private final Round round;
  private final int partition;
  private final RowBlock block;
  private final Batches batches;
  private final SmoothLoss loss;
  private final int outputs;
  private final int bias;
  private final int workers;
  private final int[] training;
  private final float[] duals;
  private final int[] place = new int[1];
  private final Matrix product;
  private final float[] move;

  /** The moves of a dual-free update's rows, which wait until all have been scored. */
  private final Matrix waiting;

  private final double[] scores;
  private final double[] own;
  private final double[] change;
  private final SmoothLoss.Buffers buffers;
  private int[] order = new int[0];
  private double ridge;
  private long visits;

  /**
   * The driver's decisions for a round.
   *
   * @param heldOut the share of the rows that are only scored; it never grows
   * @param parts the updates in a pass over a partition's rows
   * @param eta the size of the dual-free step; 0 for the exact one
   */
  record Round(TrainingPlan plan, double ridge, double heldOut, int parts, double eta)
      implements Factory {
    @Override
    public float[] initialWeights() {
      return new float[plan.network().parameters()];
    }

    @Override
    public LocalSolver open(PartitionInfo place, Shard shard, Bundle state) {
      return new SdcaSolver(this, place.partition(), shard.training(), state);
    }

    HoldOut holdOut() {
      return new HoldOut(heldOut, RandomStreams.of(plan.seed(), "ridge").nextLong());
    }
  }

  private SdcaSolver(Round round, int partition, RowBlock block, Bundle state) {
    TrainingPlan plan = round.plan;
    this.round = round;
    this.partition = partition;
    this.block = block;
    batches = new Batches(block, plan.scaling());
    loss = SmoothLoss.of(plan.network().loss());
    outputs = plan.network().outputs();
    bias = plan.network().inputs() * outputs;
    workers = (int) Arrays.stream(plan.counts()).filter(count -> count > 0).count();
    training = round.holdOut().trainingRows(block, 1);
    duals =
        state.has("duals")
            ? state.floats("duals")
            : new float[Math.multiplyExact(block.count(), outputs)];
    ridge = state.has("ridge") ? state.number("ridge") : round.ridge;
    visits = state.has("visits") ? state.count("visits") : 0;
    product = new Matrix(1, outputs);
    move = new float[outputs];
    waiting = new Matrix(round.eta > 0 ? DualFreeStep.rowsPerUpdate(plan) : 0, outputs);
    scores = new double[outputs];
    own = new double[outputs];
    buffers = new SmoothLoss.Buffers(outputs);
    change = buffers.change();
  }

  /**
   * Under a new ridge, whichever of the duals and the weights would have to grow stays as it is.
   */
  @Override
  public void begin(float[] weights) {
    if (round.ridge != ridge) {
      float[] shrinking = round.ridge < ridge ? duals : weights;
      Blas.scale(
          shrinking.length,
          (float) Math.min(round.ridge / ridge, ridge / round.ridge),
          shrinking,
          0);
      ridge = round.ridge;
    }
  }

  @Override
  public double improve(float[] weights, int update) {
    long part = visits % round.parts;
    if (part == 0 || order.length == 0) {
      order = training.clone();
      RandomStreams.shuffle(
          order, RandomStreams.of(round.plan.seed(), "order", partition, visits / round.parts));
    }
    int from = (int) (order.length * part / round.parts);
    int end = (int) (order.length * (part + 1) / round.parts);
    visits++;
    if (round.eta > 0) {
      stepDualFree(from, end, weights);
      return 1;
    }
    for (int at = from; at < end; at++) {
      if (block.weight(order[at]) > 0) {
        stepExactly(order[at], weights);
      }
    }
    return 1.0 / workers;
  }

  private void stepExactly(int row, float[] weights) {
    SparseMatrix inputs = score(row, weights);
    double pull = workers * block.weight(row) / ridge;
    loss.step(scores, own, target(row), pull * (inputs.squaredNorm(0) + 1), buffers);
    moveDuals(row, pull);
    moveWeights(inputs, weights);
  }

  private void stepDualFree(int from, int end, float[] weights) {
    for (int at = from; at < end; at++) {
      int row = order[at];
      score(row, weights);
      loss.gradient(scores, target(row), change);
      for (int j = 0; j < outputs; j++) {
        change[j] = -round.eta * ridge * (change[j] + own[j]);
      }
      moveDuals(row, block.weight(row) / ridge);
      System.arraycopy(move, 0, waiting.data, waiting.start(at - from), outputs);
    }
    for (int at = from; at < end; at++) {
      System.arraycopy(waiting.data, waiting.start(at - from), move, 0, outputs);
      place[0] = order[at];
      moveWeights(batches.nonZeros(place), weights);
    }
  }

  /** Adds {@link #change} to a row's duals, and sets {@link #move} to a multiple of it. */
  private void moveDuals(int row, double pull) {
    for (int j = 0; j < outputs; j++) {
      // The weights follow the duals as they are stored, so rounding does not pull the two apart.
      float dual = (float) (own[j] + change[j]);
      duals[row * outputs + j] = dual;
      move[j] = (float) (pull * (dual - own[j]));
    }
  }

  /** Adds the product of a row's inputs and {@link #move}. */
  private void moveWeights(SparseMatrix inputs, float[] weights) {
    int moving = 0;
    for (int j = 0; j < outputs; j++) {
      weights[bias + j] += move[j];
      moving += move[j] != 0 ? 1 : 0;
    }
    if (moving > 2) {
      for (int at = 0; at < inputs.start(1); at++) {
        KERNELS.addScaled(inputs.value(at), move, 0, weights, inputs.column(at) * outputs, outputs);
      }
      return;
    }
    for (int j = 0; j < outputs; j++) {
      if (move[j] != 0) {
        inputs.addToColumn(0, move[j], weights, outputs, j);
      }
    }
  }

  @Override
  public Bundle report(float[] weights) {
    double objective = 0;
    double gap = 0;
    for (int row : training) {
      score(row, weights);
      double penalty = Blas.dot(own, scores) / 2;
      objective += block.weight(row) * (loss.value(scores, target(row)) + penalty);
      gap += block.weight(row) * loss.gap(scores, own, target(row));
    }
    double heldLoss = 0;
    double[] logLosses = new double[SHARPNESS.length];
    for (int row : round.holdOut().validationRows(block)) {
      score(row, weights);
      heldLoss += block.weight(row) * loss.value(scores, target(row));
      for (int i = 0; loss == SmoothLoss.HINGE && i < SHARPNESS.length; i++) {
        for (int j = 0; j < outputs; j++) {
          change[j] = SHARPNESS[i] * scores[j];
        }
        logLosses[i] += block.weight(row) * SmoothLoss.SOFTMAX.value(change, target(row));
      }
    }
    return new Bundle()
        .putNumber("objective", objective)
        .putNumber("gap", gap)
        .putCount("rows", training.length)
        .putNumber("heldLoss", heldLoss)
        .put("logLosses", logLosses);
  }

  /** Sets {@link #scores} and {@link #own} to a row's, and returns its inputs. */
  private SparseMatrix score(int row, float[] weights) {
    place[0] = row;
    SparseMatrix inputs = batches.nonZeros(place);
    inputs.times(weights, product);
    for (int j = 0; j < outputs; j++) {
      scores[j] = (double) product.data[j] + weights[bias + j];
      own[j] = duals[row * outputs + j];
    }
    return inputs;
  }

  private double target(int row) {
    return round.plan.scaling().target(block.label(row));
  }

  @Override
  public Bundle save() {
    return new Bundle().put("duals", duals).putNumber("ridge", ridge).putCount("visits", visits);
  }
}

package org.auxin.network.secondorder;

import java.io.Serializable;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Tape;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.math.SparseMatrix;
import org.auxin.network.Batch;
import org.auxin.network.Batches;
import org.auxin.network.Network;
import org.auxin.network.SparseNetwork;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.RowBlock;
import org.jspecify.annotations.Nullable;

/**
 * The rows of one step, or a subsample of them. An epoch deals each row to a step by a hash of its
 * id, so the choice does not depend on the partitions, and any superstep can make it again.
 *
 * @param share of the step's rows; a smaller share picks a subset of a larger one
 */
record RowSelection(TrainingPlan plan, long step, double share) implements Serializable {
  private static final int MAX_ROWS_AT_ONCE = 512;
  private static final int MIN_ROWS_AT_ONCE = 16;
  private static final int VALUES_AT_ONCE = 1 << 19;

  private static final String WEIGHTS = "weights";

  /**
   * The summed loss and, if asked, its gradient. Sparse rows meet only their rows of the first
   * matrix.
   */
  Bundle loss(RowBlock block, float[] weights, boolean withGradient) {
    SparseNetwork split = plan.scaling().sparse() == null ? null : SparseNetwork.of(plan.network());
    Network network = split == null ? plan.network() : split.rest();
    int at = weights.length - network.parameters();
    Tape tape = network.blocks().trace(at);
    RowBuffer products = new RowBuffer(network.inputs());
    RowBuffer errors = new RowBuffer(network.outputs());
    float[] gradient = new float[withGradient ? weights.length : 0];
    float[] part = new float[gradient.length];
    double[] loss = new double[1];
    Batches batches = new Batches(block, plan.scaling());
    int rows =
        visit(
            block,
            network,
            places -> {
              SparseMatrix nonZeros = split == null ? null : batches.nonZeros(places);
              Batch batch =
                  nonZeros == null
                      ? batches.of(places, masks())
                      : batches.of(
                          places, SparseNetwork.products(nonZeros, weights, products), masks());
              Matrix outputs = tape.forward(weights, batch.inputs(), batch.pass());
              Matrix error = errors.rows(outputs.rows);
              for (int row = 0; row < outputs.rows; row++) {
                loss[0] +=
                    batch.weight(row) * network.loss().of(outputs, row, batch.targets(), error);
              }
              if (withGradient) {
                tape.gradient(weights, batch.weigh(error, 1), part);
                Blas.axpy(part.length - at, 1, part, at, gradient, at);
                if (nonZeros != null) {
                  SparseNetwork.addGradient(
                      nonZeros, tape.traces().get(0).error(), 1, gradient, input -> input);
                }
              }
            });
    return new Bundle().put("loss", loss).put("vector", gradient).putCount("rows", rows);
  }

  /**
   * The summed product of the curvature and a direction.
   *
   * @param weights null for those of the product before, which the partition's state keeps
   */
  Bundle product(
      RowBlock block,
      Bundle state,
      float @Nullable [] weights,
      float[] direction,
      boolean hessian) {
    if (weights != null) {
      state.put(WEIGHTS, weights);
    }
    Curvature curvature = new Curvature(plan.network(), state.floats(WEIGHTS), direction, hessian);
    float[] sum = new float[direction.length];
    Batches batches = new Batches(block, plan.scaling());
    int rows =
        visit(
            block,
            plan.network(),
            places ->
                Blas.axpy(
                    sum.length, 1, curvature.product(batches.of(places, masks())), 0, sum, 0));
    return new Bundle().put("vector", sum).putCount("rows", rows);
  }

  /** Every superstep of a step must see the same dropout masks. */
  private long masks() {
    return RandomStreams.mix(plan.seed(), step);
  }

  private int visit(RowBlock block, Network network, Consumer<int[]> visitor) {
    int steps = plan.stepsPerEpoch();
    long key = RandomStreams.of(plan.seed(), "second-order", step / steps).nextLong();
    double from = (double) (step % steps) / steps;
    double to = ((double) (step % steps) + share) / steps;
    int[] places =
        IntStream.range(0, block.count())
            .filter(
                row -> {
                  double lot = RandomStreams.uniform(key, block.id(row));
                  return lot >= from && lot < to;
                })
            .toArray();

    for (int start = 0, size = rowsAtOnce(network); start < places.length; start += size) {
      int end = Math.min(places.length, start + size);
      visitor.accept(Arrays.copyOfRange(places, start, end));
    }
    return places.length;
  }

  private static int rowsAtOnce(Network network) {
    int widest =
        network.blocks().trace(0).leaves().stream()
            .mapToInt(trace -> trace.layer().input().size())
            .max()
            .orElseThrow();
    return Math.max(MIN_ROWS_AT_ONCE, Math.min(MAX_ROWS_AT_ONCE, VALUES_AT_ONCE / widest));
  }
}

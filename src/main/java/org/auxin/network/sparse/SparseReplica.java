package org.auxin.network.sparse;

import java.util.Arrays;
import org.auxin.layer.Pass;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Sequential;
import org.auxin.layer.Tape;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.math.SparseMatrix;
import org.auxin.network.Batch;
import org.auxin.network.BatchSampler;
import org.auxin.network.Batches;
import org.auxin.network.ParameterSlice;
import org.auxin.network.SparseNetwork;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.RowBlock;

/** One partition's batches of sparse rows, and their pass through all but the first matrix. */
final class SparseReplica {
  final SparseNetwork network;

  /** Of the parameters after the first matrix, summed over the rows of the last batch. */
  final float[] gradient;

  private final TrainingPlan plan;
  private final Batches batches;
  private final BatchSampler sampler;
  private final Tape tape;
  private final RowBuffer errors;
  private double loss;
  private long rows;

  SparseReplica(TrainingPlan plan, PartitionInfo place, RowBlock block, Bundle state) {
    this.plan = plan;
    network = SparseNetwork.of(plan.network());
    gradient = new float[network.rest().parameters()];
    batches = new Batches(block, plan.scaling());
    sampler = plan.config().sampler().open(plan, place, new Bundle());
    tape = network.rest().trace(0);
    errors = new RowBuffer(plan.network().outputs());
    loss = state.has("loss") ? state.number("loss") : 0;
    rows = state.has("rows") ? state.count("rows") : 0;
  }

  /** The starting weights after the first matrix. */
  static float[] initialRest(TrainingPlan plan) {
    Sequential rest = SparseNetwork.of(plan.network()).rest();
    float[] weights = new float[rest.parameters()];
    rest.initialise(weights, 0, RandomStreams.of(plan.seed(), "weights"));
    return weights;
  }

  ParameterSlice rest() {
    return ParameterSlice.whole(network.rest().parameterSpecs("", 0));
  }

  /** The places of a step's rows. */
  int[] draw(long step) {
    return sampler.rows(step, places -> new float[places.length]);
  }

  SparseMatrix inputs(int[] places) {
    return batches.nonZeros(places);
  }

  /**
   * Fills in the gradient, and returns the error at the first layer.
   *
   * @param products the rows times the first matrix
   */
  Matrix learn(long step, int[] places, Matrix products, float[] weights) {
    if (places.length == 0) {
      Arrays.fill(gradient, 0);
      return products;
    }
    Batch batch = batches.of(places, products, RandomStreams.mix(plan.seed(), step));
    Matrix error = errors.rows(places.length);
    plan.network()
        .loss()
        .ofRows(
            tape.forward(weights, products, batch.pass()), batch.targets(), batch.losses(), error);
    batch.weigh(error);
    for (float one : batch.losses()) {
      loss += one;
    }
    rows += places.length;
    return tape.backward(weights, error, gradient);
  }

  /** The outputs for some rows, given their products with the first matrix. */
  Matrix predict(Matrix products, float[] weights) {
    return tape.forward(weights, products, Pass.PREDICT);
  }

  /** The loss since the last report. */
  Bundle report() {
    Bundle tally = save();
    loss = 0;
    rows = 0;
    return tally;
  }

  Bundle save() {
    return new Bundle().putNumber("loss", loss).putCount("rows", rows);
  }
}

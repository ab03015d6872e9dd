package org.auxin.network.sparse;

import org.auxin.layer.RowBuffer;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.SparseMatrix;
import org.auxin.network.ParameterSlice;
import org.auxin.network.Periods;
import org.auxin.network.SparseNetwork;
import org.auxin.network.TrainingPlan;
import org.auxin.network.shared.LocalSolver;
import org.auxin.network.worker.Replica;
import org.auxin.network.worker.ScheduledOptimizer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Shard;

/** Local SGD on sparse rows. Each partition has a copy of the first matrix and its own moments. */
record LocalSteps(TrainingPlan plan, Periods periods) implements LocalSolver.Factory {
  @Override
  public float[] initialWeights() {
    SparseNetwork network = SparseNetwork.of(plan.network());
    float[] weights = new float[plan.network().parameters()];
    for (int input = 0; input < network.inputs(); input++) {
      LazyRows.initialise(plan, input, weights, input * network.units(), network.units());
    }
    float[] rest = network.rest().initialWeights(plan.seed());
    System.arraycopy(rest, 0, weights, network.matrixSize(), rest.length);
    return weights;
  }

  @Override
  public LocalSolver open(PartitionInfo place, Shard shard, Bundle state) {
    SparseNetwork network = SparseNetwork.of(plan.network());
    Replica replica = new Replica(plan, network.rest(), place, shard.training(), state);
    LazyRows lazy = new LazyRows(plan, network.inputs(), network.units(), state.part("lazy"));
    ScheduledOptimizer optimizer =
        new ScheduledOptimizer(
            plan, ParameterSlice.whole(network.rest().parameterSpecs()), state.part("descent"));
    RowBuffer products = new RowBuffer(network.units());
    return new LocalSolver() {
      @Override
      public double improve(float[] weights, int update) {
        float[] rest = replica.weights;
        System.arraycopy(weights, network.matrixSize(), rest, 0, rest.length);
        for (long step = periods.start(update); step < periods.start(update + 1); step++) {
          int[] places = replica.draw(step);
          if (places.length > 0) {
            SparseMatrix inputs = replica.batches.nonZeros(places);
            Matrix product = SparseNetwork.products(inputs, weights, products);
            lazy.add(inputs, replica.learn(step, places, product), 1f / places.length);
            lazy.step(weights, step);
            optimizer.step(replica.gradient, rest, step, places.length, new Bundle());
            Blas.axpy(rest.length, 1, replica.gradient, 0, rest, 0);
          }
        }
        System.arraycopy(rest, 0, weights, network.matrixSize(), rest.length);
        return (double) shard.training().count() / (double) plan.rows();
      }

      @Override
      public Bundle report(float[] weights) {
        return replica.report(ParameterSlice.NONE).part("tally");
      }

      @Override
      public Bundle save() {
        return replica.save().put("lazy", lazy.save()).put("descent", optimizer.save());
      }
    };
  }
}

package org.auxin.network.sparse;

import java.util.Arrays;
import org.auxin.layer.RowBuffer;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.SparseMatrix;
import org.auxin.network.SparseNetwork;
import org.auxin.network.TrainingPlan;
import org.auxin.network.shared.LocalSolver;
import org.auxin.network.worker.ScheduledOptimizer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Shard;

/** Local SGD on sparse rows. Each partition has a copy of the first matrix and its own moments. */
record LocalSteps(TrainingPlan plan, long first, int steps, int merges)
    implements LocalSolver.Factory {
  @Override
  public float[] initialWeights() {
    SparseNetwork network = SparseNetwork.of(plan.network());
    float[] weights = new float[plan.network().parameters()];
    for (int input = 0; input < network.inputs(); input++) {
      LazyRows.initialise(plan.seed(), input, weights, input * network.units(), network.units());
    }
    float[] rest = SparseReplica.initialRest(plan);
    System.arraycopy(rest, 0, weights, network.matrixSize(), rest.length);
    return weights;
  }

  @Override
  public LocalSolver open(PartitionInfo place, Shard shard, Bundle state) {
    SparseReplica replica = new SparseReplica(plan, place, shard.training(), state.part("tally"));
    SparseNetwork network = replica.network;
    LazyRows lazy = new LazyRows(plan, network.inputs(), network.units(), state.part("lazy"));
    ScheduledOptimizer optimizer =
        new ScheduledOptimizer(plan, replica.rest(), state.part("descent"));
    RowBuffer products = new RowBuffer(network.units());
    return new LocalSolver() {
      @Override
      public double improve(float[] weights, int update) {
        float[] rest = Arrays.copyOfRange(weights, network.matrixSize(), weights.length);
        for (long step = start(update); step < start(update + 1); step++) {
          int[] places = replica.draw(step);
          if (places.length > 0) {
            SparseMatrix inputs = replica.inputs(places);
            Matrix product = products.rows(places.length);
            inputs.times(weights, product);
            lazy.add(inputs, replica.learn(step, places, product, rest), 1f / places.length);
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
        return replica.report();
      }

      @Override
      public Bundle save() {
        return new Bundle()
            .put("tally", replica.save())
            .put("lazy", lazy.save())
            .put("descent", optimizer.save());
      }
    };
  }

  private long start(int update) {
    return first + (long) steps * update / merges;
  }
}

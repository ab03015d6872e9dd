package org.auxin.network.coordinates;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.auxin.layer.Matrices;
import org.auxin.math.Matrix;
import org.auxin.network.BatchSampler;
import org.auxin.network.Batches;
import org.auxin.network.ParameterSlice;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainingPlan;
import org.auxin.network.worker.Replica;
import org.auxin.network.worker.Tally;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Program;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.rounds.SuperstepContext;
import org.auxin.rounds.Worker;

/**
 * Some batches of {@link Admm} over the partitions. Layer i belongs to partition i mod P. Its sums
 * climb a tree to that owner, who solves for the new weights and sends them to all, so layers are
 * solved side by side and no row's variables leave their partition.
 */
record AdmmSteps(Admm admm, TrainingPlan plan, DenseLayers layers, long first, int count)
    implements Program<Shard> {
  private static final int FAN_IN = 8;

  /** The squared residuals of the output layer and of all hidden ones, summed over rows. */
  private static final String RESIDUALS = "residuals";

  StrategyDriver.Result run(Runner<Shard> runner) {
    int rounds = Math.multiplyExact(count, levels(runner.partitions()) + 1) + 1;
    List<Bundle> reports = runner.run(this, rounds);
    StrategyDriver.Result result = Replica.gather(plan, reports);
    Bundle total =
        reports.stream().map(r -> r.part("tally")).reduce(new Bundle(), Collectives::add);
    double rows = (double) Math.max(1, total.count("rows"));
    Map<String, Double> measures = new LinkedHashMap<>(result.measures());
    measures.put("outputResidual", Math.sqrt(total.doubles(RESIDUALS)[0] / rows));
    measures.put("hiddenResidual", Math.sqrt(total.doubles(RESIDUALS)[1] / rows));
    return new StrategyDriver.Result(result.weights(), measures);
  }

  @Override
  public Worker open(PartitionInfo place, Shard shard, Bundle state) {
    return new Member(place, shard, state);
  }

  private static int levels(int partitions) {
    int levels = 0;
    for (long reach = 1; reach < partitions; reach *= FAN_IN) {
      levels++;
    }
    return levels;
  }

  private final class Member implements Worker {
    private final PartitionInfo place;
    private final float[] weights;
    private final Batches batches;
    private final BatchSampler sampler;
    private final SlackStep slacks;

    /** The sums of each layer that this partition has yet to pass on or solve. */
    private final Bundle held;

    private final Tally tally;

    Member(PartitionInfo place, Shard shard, Bundle state) {
      this.place = place;
      weights =
          state.has("weights")
              ? state.floats("weights")
              : plan.network().initialWeights(plan.seed());
      batches = new Batches(shard.training(), plan.scaling());
      sampler = plan.config().sampler().open(plan, place, new Bundle());
      slacks = new SlackStep(admm, layers);
      held = state.part("held");
      tally = new Tally(state.part("tally"));
    }

    @Override
    public void step(SuperstepContext context) {
      int levels = levels(place.partitions());
      int done = context.superstep() / (levels + 1);
      int level = context.superstep() % (levels + 1);
      context.inbox().forEach(message -> receive(message.body()));
      if (done == count) {
        report(context);
        return;
      }
      if (level == 0) {
        sumRows(first + done);
      }
      for (int layer = 0; layer <= layers.top(); layer++) {
        if (!held.has(name(layer))) {
          continue;
        }
        if (level == levels) {
          solve(context, layer, first + done);
        } else {
          passOn(context, layer, level);
        }
      }
    }

    private void receive(Bundle body) {
      int layer = body.integer("layer");
      if (body.has("weights")) {
        layers.matrix(weights, layer).copyFrom(body.matrix("weights"));
      } else {
        Collectives.add(held.part(name(layer)), body.part("sums"));
      }
    }

    private void sumRows(long step) {
      List<Bundle> sums = new ArrayList<>();
      for (int layer = 0; layer <= layers.top(); layer++) {
        sums.add(SlackStep.emptySums(layers, layer));
        held.put(name(layer), sums.get(layer));
      }
      double[] residuals =
          Collectives.add(tally.sums(), new Bundle().put(RESIDUALS, new double[2]))
              .doubles(RESIDUALS);
      int[] rows = sampler.rows(step, unscored -> new float[unscored.length]);
      if (rows.length > 0) {
        slacks.prepare(weights);
      }
      for (int from = 0; from < rows.length; from += ForwardPass.ROWS) {
        int[] some = Arrays.copyOfRange(rows, from, Math.min(rows.length, from + ForwardPass.ROWS));
        tally.add(slacks.add(batches.of(some, 0), sums), some.length);
        for (int layer = 0; layer <= layers.top(); layer++) {
          Matrix move = slacks.move(layer);
          residuals[layer == layers.top() ? 0 : 1] += Matrices.dot(move, move);
        }
      }
    }

    /**
     * Counted from the owner, the multiples of FAN_IN^(level + 1) keep their sums a while longer.
     */
    private void passOn(SuperstepContext context, int layer, int level) {
      int distance = Math.floorMod(place.partition() - layer, place.partitions());
      int surplus = distance % (int) Math.pow(FAN_IN, level + 1);
      if (surplus > 0) {
        context.send(
            Math.floorMod(place.partition() - surplus, place.partitions()),
            new Bundle().putCount("layer", layer).put("sums", held.part(name(layer))));
        held.remove(name(layer));
      }
    }

    private void solve(SuperstepContext context, int layer, long step) {
      Matrix matrix = layers.matrix(weights, layer);
      admm.moveWeights(
          layers,
          layer,
          matrix,
          held.part(name(layer)),
          ((double) step + 0.5) / (double) plan.steps());
      held.remove(name(layer));
      context.send(
          IntStream.range(0, place.partitions()).filter(to -> to != place.partition()).toArray(),
          new Bundle().putCount("layer", layer).put("weights", matrix));
    }

    private void report(SuperstepContext context) {
      ParameterSlice slice =
          ParameterSlice.cut(plan.network().parameterSpecs(), place.partitions(), false)
              .get(place.partition());
      Bundle report = new Bundle().put("tally", tally.take()).putCount("from", slice.from());
      context.report(report.put("weights", weights, slice.from(), slice.length()));
    }

    @Override
    public Bundle save() {
      return new Bundle().put("weights", weights).put("held", held).put("tally", tally.sums());
    }

    private static String name(int layer) {
      return "layer" + layer;
    }
  }
}

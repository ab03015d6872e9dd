package org.auxin.network.strategy.gossip;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingPlan;
import org.auxin.network.merge.ActivationSample;
import org.auxin.network.merge.MergeInput;
import org.auxin.network.merge.Merger;
import org.auxin.network.merge.OutputLayer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Message;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Program;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.rounds.SuperstepContext;

/**
 * Makes one model of all agents' networks, weighted by their rows, and changes no agent. The merge
 * is made up a tree on the executors, so the driver receives one network however many agents there
 * are.
 */
record FinalMerge(Gossip gossip, TrainingPlan plan, boolean skewed) implements Serializable {
  private static final int FAN_IN = 8;

  float[] run(Runner<Shard> runner, Map<String, Double> measures) {
    float[] merged = climb(runner);
    if (!gossip.solvesOutput(plan.network())) {
      return merged;
    }
    Optional<float[]> solved =
        withBetterOutput(runner, model(merged).calibrated(runner, plan.seed()));
    measures.put("outputSolved", solved.isPresent() ? 1.0 : 0.0);
    return solved.orElse(merged);
  }

  private Bundle leaf(PartitionInfo place, Shard shard, Bundle state) {
    ActivationSample sample = gossip.sample(plan, shard.training(), place.partition(), -1);
    return bundle(gossip.plan(plan, skewed).party(Agent.weights(state), List.of(), sample, 1));
  }

  private Bundle merge(SuperstepContext context, Shard shard, long reach) {
    int self = context.partition();
    double rows = rows(self, reach * FAN_IN);
    List<Message> inbox = context.inbox();
    ActivationSample sample = gossip.sample(plan, shard.training(), self, -1);
    Merger merger =
        new Merger(
            gossip.plan(plan, skewed), sample, party(inbox.get(0)), rows(self, reach) / rows);
    for (Message message : inbox.subList(1, inbox.size())) {
      merger.add(party(message), rows(message.from, reach) / rows);
    }
    return bundle(merger.finish());
  }

  /** The weights with a solved output layer, if that does better on the training rows. */
  private Optional<float[]> withBetterOutput(Runner<Shard> runner, TrainedNetwork merged) {
    OutputLayer output = new OutputLayer(plan.network());
    Bundle sums =
        Collectives.sum(
            runner,
            (place, shard, state) ->
                new OutputLayer(plan.network())
                    .sums(merged, shard.training())
                    .put("scores", merged.score(shard.training())));
    TrainedNetwork solved = model(output.solve(sums, merged.weights()).orElse(merged.weights()));
    Bundle scores =
        Collectives.sum(runner, (place, shard, state) -> solved.score(shard.training()));
    return output.beats(scores, sums.part("scores"))
        ? Optional.of(solved.weights())
        : Optional.empty();
  }

  /** On level l the agents that are multiples of FAN_IN^l hold a result, and pass it up. */
  private float[] climb(Runner<Shard> runner) {
    int levels = 2;
    for (long reach = FAN_IN; reach < runner.partitions(); reach *= FAN_IN) {
      levels++;
    }
    int top = levels - 1;
    Program.Step<Shard> step =
        (context, shard, state) -> {
          int self = context.partition();
          long reach = (long) Math.pow(FAN_IN, context.superstep());
          if (self % reach != 0) {
            return;
          }
          Bundle result =
              context.superstep() == 0
                  ? leaf(new PartitionInfo(self, context.partitions()), shard, state)
                  : merge(context, shard, reach / FAN_IN);
          if (context.superstep() == top) {
            context.report(new Bundle().put("weights", result.floats("weights")));
          } else {
            context.send((int) (self - self % (reach * FAN_IN)), result);
          }
        };
    return runner.run(Program.of(step), levels).get(0).floats("weights");
  }

  /** The rows of a run of agents. A trace for each keeps a run of empty ones from dividing by 0. */
  private double rows(int from, long agents) {
    int to = (int) Math.min(plan.counts().length, from + agents);
    return Arrays.stream(plan.counts(), from, to).sum() + 1e-9 * (to - from);
  }

  private TrainedNetwork model(float[] weights) {
    return new TrainedNetwork(plan.network(), plan.scaling(), weights);
  }

  private static Bundle bundle(MergeInput party) {
    return party.extras().put("weights", party.weights());
  }

  private static MergeInput party(Message message) {
    Bundle body = message.body();
    return MergeInput.of(body.floats("weights"), body);
  }
}

package org.auxin.network.strategy.gossip;

import java.util.List;
import org.auxin.network.TrainingPlan;
import org.auxin.network.merge.ActivationSample;
import org.auxin.network.merge.MergeInput;
import org.auxin.network.merge.MergeMethod;
import org.auxin.network.merge.Merger;
import org.auxin.network.merge.MixingMatrix;
import org.auxin.network.worker.ScheduledOptimizer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Message;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Program;
import org.auxin.rounds.Shard;
import org.auxin.rounds.SuperstepContext;
import org.auxin.rounds.Tensor;
import org.auxin.rounds.Worker;

/**
 * An agent that merges once a round, as DIMAT's do. A round takes two supersteps: it trains and
 * sends, and then it merges.
 */
final class MergingAgent extends Agent {
  private final Round round;
  private final ActivationSample sample;

  /** The steps from {@code first} up to {@code end}, and the merge after them. */
  record Round(
      Gossip gossip, TrainingPlan plan, MixingMatrix mixing, long first, long end, boolean skewed)
      implements Program<Shard> {
    /** Whether agents work as {@link LabelSkew} describes. */
    boolean adapts() {
      return skewed && gossip.solvesOutput(plan.network());
    }

    @Override
    public Worker open(PartitionInfo place, Shard shard, Bundle state) {
      if (state.part("replica").isEmpty()) {
        state.put(
            "replica", new Bundle().put("weights", gossip.initialWeights(plan, place.partition())));
      }
      return new MergingAgent(this, place, shard, state);
    }

    @Override
    public boolean talks(int from, int to, int partitions) {
      return mixing.links(from, to);
    }
  }

  private MergingAgent(Round round, PartitionInfo place, Shard shard, Bundle state) {
    super(round.gossip, round.plan, place, shard, state);
    this.round = round;
    sample = gossip.sample(plan, shard.training(), self, round.end);
  }

  @Override
  public void step(SuperstepContext context) {
    if (context.superstep() == 0) {
      train();
      send(context);
    } else {
      context.report(report(merge(context.inbox())));
    }
  }

  private void train() {
    float rateFactor = round.adapts() ? (float) gossip.skewed().rateFactor() : 1;
    ScheduledOptimizer optimizer = new ScheduledOptimizer(plan, whole, state.part("descent"));
    for (long step = round.first; step < round.end; step++) {
      replica.stepAlone(step, optimizer, whole, rateFactor);
    }
    state.put("descent", optimizer.save());
  }

  private void send(SuperstepContext context) {
    MergeInput party =
        gossip
            .plan(plan, round.skewed)
            .party(replica.weights, List.of(), sample, shard.training().count());
    if (state.has("memory")) {
      party = withMemory(party);
      System.arraycopy(party.weights(), 0, replica.weights, 0, whole.length());
    }
    state.put("sent", party.extras());
    Bundle body = new MergeInput(replica.weights, moments(), party.grams()).extras();
    context.send(
        round.mixing.neighbours(self),
        body.put("weights", messages.pack(replica.weights, round.end)));
  }

  /**
   * Training on a few classes forgets the others, and neighbours restore only theirs. So the last
   * merge, whose Gram matrices stand for all agents heard of so far, is a party once more.
   */
  private MergeInput withMemory(MergeInput trained) {
    Bundle memory = state.part("memory");
    Merger.Plan mergePlan = new Merger.Plan(plan.network(), MergeMethod.GRAM, false, false);
    Merger merger = new Merger(mergePlan, sample, trained, 1 - gossip.skewed().memory());
    merger.add(MergeInput.of(memory.floats("weights"), memory), gossip.skewed().memory());
    return merger.finish();
  }

  private double merge(List<Message> inbox) {
    double[] shares = round.mixing.shares(self);
    List<float[]> moments = moments();
    MergeInput own =
        new MergeInput(
            replica.weights, moments, MergeInput.of(replica.weights, state.part("sent")).grams());
    state.remove("sent");
    Merger merger = new Merger(gossip.plan(plan, round.skewed), sample, own, shares[self]);
    for (Message message : inbox) {
      Bundle body = message.body();
      merger.add(
          MergeInput.of(messages.unpack(message.from, body.part("weights")), body),
          shares[message.from]);
    }
    MergeInput merged = merger.finish();
    boolean hearsAll = inbox.size() == shares.length - 1;
    if (round.adapts() && !hearsAll && gossip.skewed().memory() > 0) {
      Bundle grams = new MergeInput(merged.weights(), List.of(), merged.grams()).extras();
      state.put("memory", grams.put("weights", merged.weights()));
    }
    System.arraycopy(merged.weights(), 0, replica.weights, 0, whole.length());
    for (int i = 0; i < moments.size(); i++) {
      System.arraycopy(merged.moments().get(i), 0, moments.get(i), 0, whole.length());
    }
    sample.calibrate(plan.network().blocks(), replica.weights);
    return merger.disagreement();
  }

  /** The optimizer's own arrays that have a value for each parameter, if they are to be merged. */
  private List<float[]> moments() {
    if (gossip.mixesEstimate(plan.config())) {
      return estimate(state).stream().toList();
    }
    if (gossip.moments().equals("own") || (gossip.moments().equals("auto") && !coder.isExact())) {
      return List.of();
    }
    Bundle optimizer = state.part("descent");
    return optimizer.tensors().entrySet().stream()
        .filter(
            named ->
                named.getValue() instanceof Tensor.Floats floats
                    && floats.length() == whole.length())
        .map(named -> optimizer.floats(named.getKey()))
        .toList();
  }
}

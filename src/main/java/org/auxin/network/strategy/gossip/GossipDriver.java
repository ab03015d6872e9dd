package org.auxin.network.strategy.gossip;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.auxin.layer.PlainLoss;
import org.auxin.network.Network;
import org.auxin.network.NetworkOptions;
import org.auxin.network.ShardSkew;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingPlan;
import org.auxin.network.merge.InputWhitening;
import org.auxin.network.merge.MixingMatrix;
import org.auxin.network.worker.Replica;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Progress;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/** The driver's side of {@link Gossip}. It sees small reports, and one network a round. */
final class GossipDriver implements StrategyDriver {

  private final Gossip gossip;
  private final TrainingPlan plan;
  private final Runner<Shard> runner;
  private final MixingMatrix mixing;
  private double skew;

  /** Holds the basis of the {@link InputWhitening} if agents track, and is otherwise empty. */
  private Bundle whitening = new Bundle();

  GossipDriver(Gossip gossip, TrainingPlan plan, Runner<Shard> runner, MixingMatrix mixing) {
    this.gossip = gossip;
    this.plan = plan;
    this.runner = runner;
    this.mixing = mixing;
  }

  @Override
  public Result round(int number) {
    if (number == 1 && heedsSkew()) {
      skew = ShardSkew.ofClasses(runner, plan.network().outputs());
    }
    Tracking tracking = gossip.tracking();
    if (number == 1
        && (tracking.isForced()
            || (isSkewed() && tracking.obstacle(gossip, plan, mixing).isEmpty()))) {
      whitening.put(
          "basis",
          InputWhitening.measure(plan, runner, tracking.directions(), gossip.sampleRows()));
    }
    List<Bundle> reports = tracks() ? track(number) : trainAndMerge(number);
    Result gathered = Replica.gather(plan, reports);
    Map<String, Double> measures = new LinkedHashMap<>(gathered.measures());
    describeAgents(reports, measures);
    if (number == 1 && heedsSkew()) {
      measures.put("labelSkew", skew);
    }
    if (tracks()) {
      measures.put("exchanges", (double) exchanges());
    }
    // The final merge is no part of the gossip, so it is made only when a model is wanted.
    boolean wanted =
        number == plan.rounds()
            || plan.config().settings().get(NetworkOptions.AVERAGE) > 0
            || reports.stream().anyMatch(report -> report.has("validates"));
    Gossip merging = tracks() ? gossip.averaging() : gossip;
    FinalMerge merge = new FinalMerge(merging, plan, isSkewed());
    return new Result(wanted ? merge.run(runner, measures) : gathered.weights(), measures);
  }

  private List<Bundle> trainAndMerge(int number) {
    // Pre-training lengthens the first round.
    long head = (long) gossip.pretraining() * plan.stepsPerEpoch();
    long first = number == 1 ? 0 : head + plan.firstStep(number);
    return runner.run(
        new MergingAgent.Round(
            gossip, agentsPlan(), mixing, first, head + plan.firstStep(number + 1), isSkewed()),
        2);
  }

  private List<Bundle> track(int number) {
    int exchanges = exchanges();
    TrainingPlan coarser = gossip.tracking().coarser(plan, exchanges);
    return runner.run(
        new TrackingAgent.Round(gossip, coarser, mixing, whitening, number, exchanges),
        exchanges + 1);
  }

  @Override
  public void explain(Progress progress) {
    Tracking tracking = gossip.tracking();
    if (tracks()) {
      progress.note(
          String.format(
              Locale.ROOT,
              "The agents tracked the mean gradient, with batches of %,d rows and %,d exchanges a"
                  + " round.",
              tracking.coarser(plan, exchanges()).batch(),
              exchanges()));
    } else if (isSkewed()) {
      tracking
          .obstacle(gossip, plan, mixing)
          .ifPresent(
              reason ->
                  progress.note(
                      "The labels are skewed, but the agents did not track the mean gradient: "
                          + reason
                          + "."));
    }
  }

  @Override
  public Bundle save() {
    return new Bundle().putNumber("skew", skew).put("whitening", whitening);
  }

  @Override
  public void restore(Bundle saved) {
    skew = saved.number("skew");
    whitening = saved.part("whitening");
  }

  private boolean tracks() {
    return !whitening.isEmpty();
  }

  private int exchanges() {
    return gossip.tracking().exchanges(gossip, plan, mixing);
  }

  private boolean isSkewed() {
    return skew > gossip.skewed().threshold();
  }

  private boolean heedsSkew() {
    return plan.network().classes() > 0;
  }

  /** The plan as agents see it: with their loss, and a schedule that spans the pre-training too. */
  private TrainingPlan agentsPlan() {
    Network network = plan.network();
    return new TrainingPlan(
        plan.config(),
        isSkewed() && gossip.solvesOutput(network)
            ? new Network(network.blocks(), PlainLoss.SQUARED, network.rule())
            : network,
        plan.scaling(),
        plan.counts(),
        plan.batch(),
        plan.epochs() + gossip.pretraining(),
        plan.rounds(),
        plan.stepsPerEpoch());
  }

  private void describeAgents(List<Bundle> reports, Map<String, Double> measures) {
    TrainedNetwork judge = new TrainedNetwork(plan.network(), plan.scaling(), new float[0]);
    String name = plan.config().isRegression() ? "agentRmse" : "agentAccuracy";
    Map<String, Double> each = new LinkedHashMap<>();
    for (int agent = 0; agent < reports.size(); agent++) {
      Bundle scores = reports.get(agent).part("scores");
      if (scores.count("rows") > 0) {
        each.put(name + "." + agent, judge.quality(scores));
      }
    }
    measures.put(name, each.values().stream().mapToDouble(v -> v).average().orElseThrow());
    measures.put(
        "disagreement",
        reports.stream()
            .mapToDouble(report -> report.number("disagreement"))
            .average()
            .orElseThrow());
    measures.putAll(each);
  }
}

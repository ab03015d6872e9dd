package org.auxin.network.merge;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.auxin.network.Job;
import org.auxin.network.Network;
import org.auxin.network.Shard;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.Training;
import org.auxin.network.layer.Loss;
import org.auxin.network.strategy.Replica;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Runner;

/** The driver's side of {@link Dimat}. It sees small reports, and one network a round. */
final class Gossiping implements Training {

  private final Dimat dimat;
  private final Job job;
  private final Runner<Shard> runner;
  private final Mixing mixing;
  private double skew;

  Gossiping(Dimat dimat, Job job, Runner<Shard> runner, Mixing mixing) {
    this.dimat = dimat;
    this.job = job;
    this.runner = runner;
    this.mixing = mixing;
  }

  @Override
  public Result round(int number) {
    if (number == 1 && heedsSkew()) {
      skew = Skew.measure(runner, job.network().outputs());
    }
    // Pre-training lengthens the first round.
    long head = (long) dimat.pretraining() * job.stepsPerEpoch();
    long first = number == 1 ? 0 : head + job.firstStep(number);
    Agent.Round round =
        new Agent.Round(
            dimat, agentsJob(), mixing, first, head + job.firstStep(number + 1), isSkewed());
    List<Bundle> reports = runner.run(round, 2);
    Result gathered = Replica.gather(job, reports);
    Map<String, Double> measures = new LinkedHashMap<>(gathered.measures());
    describeAgents(reports, measures);
    if (number == 1 && heedsSkew()) {
      measures.put("labelSkew", skew);
    }
    // The final merge is no part of the gossip, so it is made only when a model is wanted.
    boolean wanted =
        number == job.rounds() || reports.stream().anyMatch(report -> report.has("validates"));
    return new Result(
        wanted ? new FinalMerge(dimat, job, isSkewed()).run(runner, measures) : gathered.weights(),
        measures);
  }

  @Override
  public Bundle save() {
    return new Bundle().putNumber("skew", skew);
  }

  @Override
  public void restore(Bundle saved) {
    skew = saved.number("skew");
  }

  private boolean isSkewed() {
    return skew > dimat.skewed().threshold();
  }

  private boolean heedsSkew() {
    return job.network().outputs() > 1;
  }

  /** The job as agents see it: with their loss, and a schedule that spans the pre-training too. */
  private Job agentsJob() {
    Network network = job.network();
    return new Job(
        job.recipe(),
        isSkewed() && dimat.solvesOutput(network)
            ? new Network(network.blocks(), Loss.SQUARED, network.rule())
            : network,
        job.scaling(),
        job.counts(),
        job.batch(),
        job.epochs() + dimat.pretraining(),
        job.rounds());
  }

  private void describeAgents(List<Bundle> reports, Map<String, Double> measures) {
    TrainedNetwork judge = new TrainedNetwork(job.network(), job.scaling(), new float[0]);
    String name = job.recipe().isRegression() ? "agentRmse" : "agentAccuracy";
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

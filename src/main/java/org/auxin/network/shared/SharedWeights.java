package org.auxin.network.shared;

import java.util.List;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Program;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.rounds.Worker;

/**
 * A round on a parameter server that is spread over the partitions. A partition reads its copy of
 * the weights and makes an update. In one superstep the slices of that update reach their owners,
 * and in the next each owner's sum reaches everyone, so the copies stay equal to the bit.
 *
 * <p>If all updates take no superstep, the partitions move in step. Under {@link Async} they take a
 * scripted number, or run on threads of their own while the supersteps pass on whatever is done. A
 * round ends with no update under way, so a checkpoint always holds solvers and weights that agree.
 *
 * @param updates for each partition, if all are equally fast
 */
public record SharedWeights(
    TrainingPlan plan, LocalSolver.Factory solvers, int updates, boolean reportsWeights)
    implements Program<Shard> {
  static final String THESIS =
      "Huo, Distributed Machine Learning Framework: New Algorithms and Theoretical Foundation, chapter";

  /**
   * The end of a round.
   *
   * @param weights empty unless they were asked for
   * @param sums of the solvers' reports
   * @param staleness the most updates that overtook one
   */
  public record Outcome(float[] weights, Bundle sums, long staleness) {}

  public Outcome run(Runner<Shard> runner) {
    List<Bundle> reports = runner.run(this, supersteps());
    float[] weights = new float[reportsWeights ? plan.network().parameters() : 0];
    Bundle sums = new Bundle();
    for (int owner = 0; owner < reports.size(); owner++) {
      Collectives.add(sums, reports.get(owner).part("sums"));
      if (reportsWeights) {
        float[] slice = reports.get(owner).floats("weights");
        System.arraycopy(slice, 0, weights, sliceStart(owner), slice.length);
      }
    }
    return new Outcome(weights, sums, reports.get(0).count("staleness"));
  }

  @Override
  public Worker open(PartitionInfo place, Shard shard, Bundle state) {
    return new SharedWeightsWorker(this, place, shard, state);
  }

  int partitions() {
    return plan.counts().length;
  }

  int sliceStart(int owner) {
    return (int) ((long) plan.network().parameters() * owner / partitions());
  }

  int delay(int partition) {
    return plan.config().namedStrategy() instanceof Async async ? async.delay(partition) : 0;
  }

  UpdateSchedule schedule(Bundle state) {
    int staleness =
        plan.config().namedStrategy() instanceof Async async
            ? async.staleness(partitions())
            : partitions();
    return new UpdateSchedule(plan.counts(), updates, staleness, state);
  }

  /** A live round ends when its workers say so. Any other is played through beforehand. */
  private int supersteps() {
    if (partitions() == 1) {
      return 1;
    }
    if (Async.isLive(plan.config())) {
      return Integer.MAX_VALUE;
    }
    UpdateSchedule schedule = schedule(new Bundle());
    int[] due = new int[partitions()];
    for (int superstep = 0; ; superstep++) {
      for (int partition = 0; superstep > 0 && partition < due.length; partition++) {
        if (due[partition] == superstep) {
          schedule.apply(partition);
        }
      }
      if (schedule.isDone()) {
        return superstep + 1;
      }
      int now = superstep;
      schedule.start().stream().forEach(partition -> due[partition] = now + delay(partition) + 2);
    }
  }
}

package org.auxin.job.plan;

import java.util.function.IntFunction;
import org.apache.spark.sql.Dataset;
import org.auxin.job.graph.GraphJob;
import org.auxin.rounds.Demand;
import org.auxin.rounds.SpeedUp;
import org.auxin.spark.graph.Edges;
import org.auxin.table.parse.Wording;

/** Times a few rounds on the whole graph, on two numbers of workers. */
public record GraphTrials(GraphJob job) {
  private static final int TRIAL_ROUNDS = 3;

  /**
   * The power by which the cut of a planar graph grows with its parts; taken where no trial can
   * tell.
   */
  private static final double DEFAULT_CUT_EXPONENT = 0.5;

  public Forecast run(Dataset<?> nodes, Edges edges) {
    int workers = Trial.widest(nodes.sparkSession());
    trial(nodes, edges, workers, "Warming up");
    Trial few = trial(nodes, edges, workers / 2, "Trial");
    Trial many = trial(nodes, edges, workers, "Trial");
    SpeedUp.Overhead overhead = many.overhead(nodes.sparkSession());
    return new DemandForecast(
        "a round on the whole graph",
        demand(few, many, overhead),
        overhead,
        Trial.asked(job.arguments(), workers));
  }

  /** The bytes follow the edges that are cut, which grow as a power of the workers. */
  static IntFunction<Demand> demand(Trial few, Trial many, SpeedUp.Overhead overhead) {
    Demand.Computing computing =
        Demand.Computing.through(few.workers(), few.computing(), many.workers(), many.computing());
    double widening = (double) many.workers() / few.workers();
    double exponent =
        few.workers() == 1
            ? DEFAULT_CUT_EXPONENT
            : Demand.exponent(
                widening * many.bytesPerWorker() / few.bytesPerWorker(), widening, 0, 1);
    return workers ->
        new Demand(
            workers,
            computing.on(workers),
            workers == 1
                ? 0
                : many.bytesPerWorker() * Math.pow((double) workers / many.workers(), exponent - 1),
            many.supersteps(),
            many.stages(many.supersteps()),
            many.fixed(overhead));
  }

  private Trial trial(Dataset<?> nodes, Edges edges, int workers, String purpose) {
    job.progress().note(purpose + ": " + Wording.count(workers, "worker") + ".");
    return Trial.of(
        job.trial(Trial.brief(job.arguments(), workers, TRIAL_ROUNDS)).fit(nodes, edges).metrics());
  }
}

package org.auxin.network.worker;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Pass;
import org.auxin.layer.Tape;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.Batch;
import org.auxin.network.BatchSampler;
import org.auxin.network.Batches;
import org.auxin.network.GradientRule;
import org.auxin.network.Inference;
import org.auxin.network.Learner;
import org.auxin.network.Network;
import org.auxin.network.NetworkOptions;
import org.auxin.network.ParameterSlice;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.RowBlock;
import org.jspecify.annotations.Nullable;

/** One partition's copy of a network, with the sampler and the rule that give it gradients. */
public final class Replica {
  public final float[] weights;

  /** Summed over the rows of the last batch. */
  public final float[] gradient;

  private final Network network;
  private final TrainingPlan plan;
  private final Batches batches;
  private final BatchSampler sampler;
  private final Learner learner;
  private final WeightAverage average;
  private final @Nullable GradientAngles angles;
  private @Nullable Inference inference;
  private Bundle tally;

  /**
   * The mean loss of the rows that the sampler chose from, since those it chose are the hardest.
   */
  private double scoredLoss = Double.NaN;

  /** Starts from the network's initial weights unless the state holds some. */
  public Replica(
      TrainingPlan plan, Network network, PartitionInfo place, RowBlock rows, Bundle state) {
    this.network = network;
    this.plan = plan;
    long seed = plan.seed();
    weights = state.has("weights") ? state.floats("weights") : network.initialWeights(seed);
    gradient = new float[weights.length];
    batches = new Batches(rows, plan.scaling());
    average = new WeightAverage(plan.config().settings().get(NetworkOptions.AVERAGE), state);
    sampler = plan.config().sampler().open(plan, place, state.part("sampler"));
    learner = ((GradientRule) network.rule()).open(network, seed, state.part("rule"));
    angles =
        plan.config().settings().get(NetworkOptions.ANGLES)
            ? new GradientAngles(network, seed)
            : null;
    tally = state.has("tally") ? state.part("tally") : emptyTally();
  }

  /** Works out the gradient of this partition's part of a step, and returns its rows. */
  public int learn(long step) {
    scoredLoss = Double.NaN;
    int[] rows = sampler.rows(step, this::losses);
    if (rows.length == 0) {
      Arrays.fill(gradient, 0);
      return 0;
    }
    Batch batch = batches.of(rows, RandomStreams.mix(plan.seed(), step)).at(plan.progress(step));
    learner.learn(weights, batch, gradient);
    if (angles != null) {
      angles.sample(step, weights, batch, gradient, tally);
    }
    sampler.learned(rows, batch.losses());
    tally.doubles("loss")[0] +=
        Double.isNaN(scoredLoss) ? sum(batch.losses()) : scoredLoss * rows.length;
    tally.longs("rows")[0] += rows.length;
    return rows.length;
  }

  /** Learns from this partition's part of a step and moves the weights, with no one else. */
  public int stepAlone(long step, ScheduledOptimizer optimizer, ParameterSlice whole) {
    int rows = learn(step);
    if (rows > 0) {
      optimizer.step(gradient, weights, step, rows, optimizer.statistics(whole, tape()));
      Blas.axpy(weights.length, 1, gradient, 0, weights, 0);
    }
    return rows;
  }

  /** Adds what the last batch of so many rows tells a slice's step, beside its gradient. */
  public Bundle withStatistics(
      Bundle part, int rows, ScheduledOptimizer optimizer, ParameterSlice slice) {
    return rows == 0 ? part : part.put("statistics", optimizer.statistics(slice, tape()));
  }

  /** The sum of what {@link #withStatistics} added on all partitions. */
  public static Bundle statistics(List<Bundle> parts) {
    return parts.stream()
        .map(part -> part.part("statistics"))
        .reduce(new Bundle(), Collectives::add);
  }

  /**
   * Moves the average of the slice to report, once the steps before {@code end} are all applied.
   */
  public void average(ParameterSlice slice, long first, long end) {
    average.update(weights, slice, first, end);
  }

  public Tape tape() {
    return learner.tape();
  }

  /**
   * Reports one slice of the weights, and the loss since the last report. If the partitions' slices
   * tile the vector, {@link #gather} makes one model of their reports.
   */
  public Bundle report(ParameterSlice slice) {
    Bundle report = new Bundle().put("tally", tally).putCount("from", slice.from());
    tally = emptyTally();
    return average.report(report, weights, slice);
  }

  public static StrategyDriver.Result gather(TrainingPlan plan, List<Bundle> reports) {
    float[] weights = new float[plan.network().parameters()];
    Bundle total = emptyTally();
    for (Bundle report : reports) {
      float[] part = report.floats("weights");
      System.arraycopy(part, 0, weights, report.integer("from"), part.length);
      Collectives.add(total, report.part("tally"));
    }
    Map<String, Double> measures = new LinkedHashMap<>();
    measures.put(StrategyDriver.OBJECTIVE, total.number("loss") / Math.max(1, total.count("rows")));
    measures.put("rows", (double) total.count("rows"));
    measures.putAll(GradientAngles.means(total));
    return new StrategyDriver.Result(weights, measures);
  }

  public Bundle save() {
    return average
        .save(new Bundle())
        .put("weights", weights)
        .put("sampler", sampler.save())
        .put("rule", learner.save())
        .put("tally", tally);
  }

  private float[] losses(int[] rows) {
    if (inference == null) {
      inference = scoring();
    }
    Batch batch = batches.of(rows, 0);
    Matrix outputs = inference.outputs(weights, batch.inputs());
    Matrix unused = new Matrix(outputs.rows, outputs.columns);
    network.loss().ofRows(outputs, batch.targets(), batch.losses(), unused);
    batch.weigh(unused);
    scoredLoss = sum(batch.losses()) / rows.length;
    return batch.losses();
  }

  /** Stored batch-norm statistics are stale during training, so scoring takes the batch's own. */
  private Inference scoring() {
    if (network.parameterSpecs().stream()
        .noneMatch(spec -> spec.kind() == ParameterSpec.Kind.STATISTIC)) {
      return network.rule().inference(network.blocks());
    }
    Tape tape = network.blocks().trace(0);
    Pass pass = new Pass(Pass.Mode.CALIBRATE, 0, new long[0]);
    return (current, inputs) -> tape.forward(current, inputs, pass);
  }

  private static double sum(float[] losses) {
    double sum = 0;
    for (float loss : losses) {
      sum += loss;
    }
    return sum;
  }

  private static Bundle emptyTally() {
    return new Bundle().putNumber("loss", 0).putCount("rows", 0);
  }
}

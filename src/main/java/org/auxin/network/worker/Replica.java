package org.auxin.network.worker;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Pass;
import org.auxin.layer.Tape;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.Augmentation;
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
  public final Batches batches;
  private final BatchSampler sampler;
  private final Augmentation augmentation;
  private final Learner learner;
  private final WeightAverage average;
  private final @Nullable GradientAngles angles;
  private @Nullable Inference inference;
  private final Tally tally;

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
    augmentation = plan.config().augmentation();
    average = new WeightAverage(plan, state);
    sampler = plan.config().sampler().open(plan, place, state.part("sampler"));
    learner = ((GradientRule) network.rule()).open(network, seed, state.part("rule"));
    angles =
        plan.config().settings().get(NetworkOptions.ANGLES)
            ? new GradientAngles(network, seed)
            : null;
    tally = new Tally(state.part("tally"));
  }

  /** Works out the gradient of this partition's part of a step, and returns its rows. */
  public int learn(long step) {
    int[] rows = draw(step);
    Batch batch = batches.of(rows, RandomStreams.mix(plan.seed(), step));
    augmentation.apply(network.blocks().input(), batch.inputs(), batch.pass());
    learn(step, rows, batch);
    return rows.length;
  }

  /**
   * The same for the rest of a {@link SparseNetwork}, given the drawn rows times the first matrix.
   *
   * @return the error of those products
   */
  public Matrix learn(long step, int[] rows, Matrix products) {
    learn(step, rows, batches.of(rows, products, RandomStreams.mix(plan.seed(), step)));
    return rows.length == 0 ? products : tape().traces().get(0).error();
  }

  private void learn(long step, int[] rows, Batch drawn) {
    if (rows.length == 0) {
      Arrays.fill(gradient, 0);
      return;
    }
    Batch batch = drawn.at(plan.progress(step));
    learner.learn(weights, batch, gradient);
    if (angles != null) {
      angles.sample(step, weights, batch, gradient, tally.sums());
    }
    sampler.learned(rows, batch.losses());
    tally.add(Double.isNaN(scoredLoss) ? batch.loss() : scoredLoss * rows.length, rows.length);
  }

  /** The places of this partition's rows in a step. */
  public int[] draw(long step) {
    scoredLoss = Double.NaN;
    return sampler.rows(step, this::losses);
  }

  /**
   * Learns from this partition's part of a step and moves the weights, with no one else, by a share
   * of the optimizer's change.
   */
  public int stepAlone(long step, ScheduledOptimizer optimizer, ParameterSlice whole, float share) {
    int rows = learn(step);
    if (rows > 0) {
      optimizer.step(gradient, weights, step, rows, optimizer.statistics(whole, tape()));
      Blas.axpy(weights.length, share, gradient, 0, weights, 0);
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
    Bundle report = new Bundle().put("tally", tally.take()).putCount("from", slice.from());
    return average.report(report, weights, slice);
  }

  public static StrategyDriver.Result gather(TrainingPlan plan, List<Bundle> reports) {
    float[] weights = new float[plan.network().parameters()];
    Bundle total = new Bundle();
    for (Bundle report : reports) {
      float[] part = report.floats("weights");
      System.arraycopy(part, 0, weights, report.integer("from"), part.length);
      Collectives.add(total, report.part("tally"));
    }
    Map<String, Double> measures = Tally.measures(total);
    measures.putAll(GradientAngles.means(total));
    return new StrategyDriver.Result(weights, measures);
  }

  public Bundle save() {
    return average
        .save(new Bundle())
        .put("weights", weights)
        .put("sampler", sampler.save())
        .put("rule", learner.save())
        .put("tally", tally.sums());
  }

  private float[] losses(int[] rows) {
    if (inference == null) {
      inference = scoring();
    }
    Batch batch = batches.of(rows, 0);
    Matrix outputs = inference.outputs(weights, batch.inputs());
    Matrix unused = new Matrix(outputs.rows, outputs.columns);
    batch.judge(network.loss(), outputs, unused);
    scoredLoss = batch.loss() / rows.length;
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
}

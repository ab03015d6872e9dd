package org.auxin.network.strategy;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.Batch;
import org.auxin.network.Batches;
import org.auxin.network.Job;
import org.auxin.network.Network;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Training;
import org.auxin.network.layer.Pass;
import org.auxin.network.layer.Slot;
import org.auxin.network.layer.Tape;
import org.auxin.network.optimizer.Descent;
import org.auxin.network.optimizer.Span;
import org.auxin.network.rule.GradientRule;
import org.auxin.network.rule.Inference;
import org.auxin.network.rule.Learner;
import org.auxin.network.sampler.Draw;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Place;
import org.auxin.rounds.RowBlock;
import org.jspecify.annotations.Nullable;

/** One partition's copy of a network, with the sampler and the rule that give it gradients. */
public final class Replica {
  public final float[] weights;

  /** Summed over the rows of the last batch. */
  public final float[] gradient;

  private final Network network;
  private final Job job;
  private final Batches batches;
  private final Draw draw;
  private final Learner learner;
  private final @Nullable Angles angles;
  private @Nullable Inference inference;
  private Bundle tally;

  /**
   * The mean loss of the rows that the sampler chose from, since those it chose are the hardest.
   */
  private double scoredLoss = Double.NaN;

  /** Starts from the job's initial weights unless the state holds some. */
  public Replica(Job job, Network network, Place place, RowBlock rows, Bundle state) {
    this.network = network;
    this.job = job;
    long seed = job.seed();
    weights = state.has("weights") ? state.floats("weights") : network.initialWeights(seed);
    gradient = new float[weights.length];
    batches = new Batches(rows, job.scaling());
    draw = job.recipe().sampler().open(job, place, state.part("sampler"));
    learner = ((GradientRule) network.rule()).open(network, seed, state.part("rule"));
    angles = job.recipe().settings().get(NetworkOptions.ANGLES) ? new Angles(network, seed) : null;
    tally = state.has("tally") ? state.part("tally") : emptyTally();
  }

  /** Works out the gradient of this partition's part of a step, and returns its rows. */
  public int learn(long step) {
    scoredLoss = Double.NaN;
    int[] rows = draw.rows(step, this::losses);
    if (rows.length == 0) {
      Arrays.fill(gradient, 0);
      return 0;
    }
    Batch batch = batches.of(rows, RandomStreams.mix(job.seed(), step)).at(job.progress(step));
    learner.learn(weights, batch, gradient);
    if (angles != null) {
      angles.sample(step, weights, batch, gradient, tally);
    }
    draw.learned(rows, batch.losses());
    tally.doubles("loss")[0] +=
        Double.isNaN(scoredLoss) ? sum(batch.losses()) : scoredLoss * rows.length;
    tally.longs("rows")[0] += rows.length;
    return rows.length;
  }

  /** Learns from this partition's part of a step and moves the weights, with no one else. */
  public int stepAlone(long step, Descent descent, Span whole) {
    int rows = learn(step);
    if (rows > 0) {
      descent.step(gradient, weights, step, rows, descent.statistics(whole, tape()));
      Blas.axpy(weights.length, 1, gradient, 0, weights, 0);
    }
    return rows;
  }

  /** Adds what the last batch of so many rows tells a span's step, beside its gradient. */
  Bundle withStatistics(Bundle part, int rows, Descent descent, Span span) {
    return rows == 0 ? part : part.put("statistics", descent.statistics(span, tape()));
  }

  /** The sum of what {@link #withStatistics} added on all partitions. */
  static Bundle statistics(List<Bundle> parts) {
    return parts.stream()
        .map(part -> part.part("statistics"))
        .reduce(new Bundle(), Collectives::add);
  }

  public Tape tape() {
    return learner.tape();
  }

  /**
   * Reports one span of the weights, and the loss since the last report. If the partitions' spans
   * tile the vector, {@link #gather} makes one model of their reports.
   */
  public Bundle report(Span span) {
    Bundle report = new Bundle().put("tally", tally).putCount("from", span.from());
    tally = emptyTally();
    return report.put("weights", weights, span.from(), span.length());
  }

  public static Training.Result gather(Job job, List<Bundle> reports) {
    float[] weights = new float[job.network().parameters()];
    Bundle total = emptyTally();
    for (Bundle report : reports) {
      float[] part = report.floats("weights");
      System.arraycopy(part, 0, weights, report.integer("from"), part.length);
      Collectives.add(total, report.part("tally"));
    }
    Map<String, Double> measures = new LinkedHashMap<>();
    measures.put(Training.OBJECTIVE, total.number("loss") / Math.max(1, total.count("rows")));
    measures.put("rows", (double) total.count("rows"));
    measures.putAll(Angles.means(total));
    return new Training.Result(weights, measures);
  }

  public Bundle save() {
    return new Bundle()
        .put("weights", weights)
        .put("sampler", draw.save())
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
    scoredLoss = sum(batch.losses()) / rows.length;
    return batch.losses();
  }

  /** Stored batch-norm statistics are stale during training, so scoring takes the batch's own. */
  private Inference scoring() {
    if (network.slots().stream().noneMatch(slot -> slot.kind() == Slot.Kind.STATISTIC)) {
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

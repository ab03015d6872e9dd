package org.auxin.network.sparse;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.layer.Pass;
import org.auxin.layer.RowBuffer;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.SparseMatrix;
import org.auxin.network.Batches;
import org.auxin.network.ParameterSlice;
import org.auxin.network.ProgramDriver;
import org.auxin.network.Scores;
import org.auxin.network.SparseNetwork;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainingPlan;
import org.auxin.network.worker.Replica;
import org.auxin.network.worker.ScheduledOptimizer;
import org.auxin.network.worker.WeightAverage;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Message;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Shard;
import org.auxin.rounds.SuperstepContext;
import org.auxin.rounds.Worker;

/**
 * Synchronous steps with the first matrix sharded: row r and its moments live on partition r mod P,
 * and never move. The non-zeros go to their rows' owners, who return partial products, get the
 * errors back and step the rows. The rest of the network is copied, and each partition steps a
 * slice of it. A step takes two supersteps: a partition acts as a holder of data in the even ones
 * and as an owner in the odd ones.
 */
final class ShardedWorker implements Worker {
  /**
   * The moving average touches every row, so it takes the weights in only after this many steps.
   */
  private static final int AVERAGED_EVERY = 10;

  private final Steps steps;
  private final PartitionInfo place;
  private final SparseNetwork network;
  private final Replica replica;
  private final WeightAverage average;
  private final int units;
  private final float[] ownRows;
  private final LazyRows lazy;

  private final List<ParameterSlice> slices;
  private final ScheduledOptimizer optimizer;
  private final SparseMatrix[] parts;
  private final RowBuffer products;
  private final Batches validation;
  private final int validationRows;

  /** By sender, the non-zeros whose errors have yet to come. */
  private Bundle pending;

  private Bundle scores;

  /**
   * The steps of a round. The validation rows follow in so many {@code scoredBatches} and take the
   * same way, so the model need not be sent to them.
   */
  private record Steps(TrainingPlan plan, long first, int count, int scoredBatches)
      implements Serializable {}

  static ProgramDriver.Round round(TrainingPlan plan, int number, int scoredBatches) {
    Steps steps = new Steps(plan, plan.firstStep(number), plan.stepsIn(number), scoredBatches);
    return new ProgramDriver.Round(
        (place, shard, state) -> new ShardedWorker(steps, place, shard, state),
        Math.addExact(Math.multiplyExact(2, steps.count + scoredBatches), 3));
  }

  private ShardedWorker(Steps steps, PartitionInfo place, Shard shard, Bundle state) {
    TrainingPlan plan = steps.plan;
    this.steps = steps;
    this.place = place;
    network = SparseNetwork.of(plan.network());
    // Earlier releases kept the weights after the first matrix under another name.
    replica =
        new Replica(
            plan,
            network.rest(),
            place,
            shard.training(),
            state.has("rest") ? state.put("weights", state.floats("rest")) : state);
    average = new WeightAverage(plan, state.part("rowAverage"));
    units = network.units();
    int owned =
        (network.inputs() - place.partition() + place.partitions() - 1) / place.partitions();
    ownRows = state.has("rows") ? state.floats("rows") : new float[owned * units];
    for (int row = 0; !state.has("rows") && row < owned; row++) {
      LazyRows.initialise(
          plan, row * place.partitions() + place.partition(), ownRows, row * units, units);
    }
    lazy = new LazyRows(plan, owned, units, state.part("lazy"));

    slices = ParameterSlice.cut(network.rest().parameterSpecs(), place.partitions(), false);
    optimizer = new ScheduledOptimizer(plan, slices.get(place.partition()), state.part("descent"));
    parts = new SparseMatrix[place.partitions()];
    Arrays.setAll(parts, owner -> new SparseMatrix());
    products = new RowBuffer(units);
    pending = state.part("pending");
    scores = state.part("scores");
    validation = new Batches(shard.validation(), plan.scaling());
    validationRows = shard.validation().count();
  }

  /** One model of all partitions' reports. */
  static StrategyDriver.Result gather(TrainingPlan plan, List<Bundle> reports) {
    int units = SparseNetwork.of(plan.network()).units();
    StrategyDriver.Result result = Replica.gather(plan, reports);
    Bundle scores = new Bundle();
    for (int owner = 0; owner < reports.size(); owner++) {
      float[] rows = reports.get(owner).floats("rows/weights");
      for (int row = 0; row < rows.length / units; row++) {
        System.arraycopy(
            rows, row * units, result.weights(), (row * reports.size() + owner) * units, units);
      }
      Collectives.add(scores, reports.get(owner).part("scores"));
    }
    return new StrategyDriver.Result(result.weights(), result.measures(), scores);
  }

  @Override
  public void step(SuperstepContext context) {
    int begun = context.superstep() / 2;
    int batches = steps.count + steps.scoredBatches;
    List<Bundle> inbox = context.inbox().stream().map(Message::body).toList();
    Bundle[] outbox = new Bundle[place.partitions()];
    Arrays.setAll(outbox, to -> new Bundle());
    if (context.superstep() % 2 == 1) {
      if (begun > 0 && begun <= steps.count) {
        descend(inbox, steps.first + begun - 1, outbox);
      }
      if (begun < batches) {
        multiply(inbox, outbox);
      }
    } else {
      adoptChanges(inbox);
      average(begun - 1);
      if (begun > batches) {
        report(context);
        return;
      }
      if (begun > steps.count) {
        score(inbox, scored(begun - 1));
      } else if (begun > 0) {
        learn(inbox, steps.first + begun - 1, outbox);
      }
      if (begun < batches) {
        scatter(
            begun < steps.count
                ? replica.batches.nonZeros(replica.draw(steps.first + begun))
                : validation.nonZeros(scored(begun)),
            outbox);
      }
    }
    for (int to = 0; to < outbox.length; to++) {
      context.send(to, outbox[to]);
    }
  }

  private void adoptChanges(List<Bundle> inbox) {
    for (int owner = 0; owner < inbox.size() && inbox.get(owner).has("change"); owner++) {
      float[] change = inbox.get(owner).floats("change");
      Blas.axpy(change.length, 1, change, 0, replica.weights, slices.get(owner).from());
    }
  }

  private void average(int done) {
    if (done > 0 && done <= steps.count && (done % AVERAGED_EVERY == 0 || done == steps.count)) {
      long since = steps.first + done - 1 - (done - 1) % AVERAGED_EVERY;
      replica.average(slices.get(place.partition()), since, steps.first + done);
      average.update(ownRows, allOwnRows(), since, steps.first + done);
    }
  }

  private ParameterSlice allOwnRows() {
    return new ParameterSlice(0, ownRows.length, List.of());
  }

  private void report(SuperstepContext context) {
    ParameterSlice own = slices.get(place.partition());
    context.report(
        replica
            .report(own)
            .putCount("from", network.matrixSize() + own.from())
            .put("rows", average.report(new Bundle(), ownRows, allOwnRows()))
            .put("scores", scores));
    scores = new Bundle();
    pending = new Bundle();
  }

  /** The places of the validation rows in a batch, which is numbered after the round's steps. */
  private int[] scored(int batch) {
    long part = (long) batch - steps.count;
    return IntStream.range(
            (int) (validationRows * part / steps.scoredBatches),
            (int) (validationRows * (part + 1) / steps.scoredBatches))
        .toArray();
  }

  private void score(List<Bundle> inbox, int[] places) {
    if (places.length > 0) {
      Matrix sum = sum(inbox, places.length);
      Scores.add(
          steps.plan.network().loss(),
          validation.of(places, sum, 0),
          replica.tape().forward(replica.weights, sum, Pass.PREDICT),
          scores);
    }
  }

  private Matrix sum(List<Bundle> inbox, int rows) {
    Matrix sum = products.rows(rows);
    sum.fill(0);
    for (Bundle message : inbox) {
      Blas.axpy(sum.size(), 1, message.floats("products"), 0, sum.data, 0);
    }
    return sum;
  }

  /** Sends each non-zero of a step's rows to the owner of its row of the matrix. */
  private void scatter(SparseMatrix inputs, Bundle[] outbox) {
    Arrays.stream(parts).forEach(SparseMatrix::clear);
    for (int row = 0; row < inputs.rows(); row++) {
      for (int at = inputs.start(row); at < inputs.start(row + 1); at++) {
        parts[inputs.column(at) % parts.length].add(
            inputs.column(at) / parts.length, inputs.value(at));
      }
      for (SparseMatrix part : parts) {
        part.endRow();
      }
    }
    for (int owner = 0; owner < parts.length; owner++) {
      outbox[owner].put(
          "inputs",
          new Bundle()
              .put("starts", parts[owner].copyOfStarts())
              .put("columns", parts[owner].copyOfColumns())
              .put("values", parts[owner].copyOfValues()));
    }
  }

  private void multiply(List<Bundle> inbox, Bundle[] outbox) {
    pending = new Bundle();
    for (int from = 0; from < inbox.size(); from++) {
      pending.put("from" + from, inbox.get(from).part("inputs"));
      SparseMatrix inputs = pendingFrom(from);
      Matrix partial = new Matrix(inputs.rows(), units);
      inputs.times(ownRows, partial);
      outbox[from].put("products", partial);
    }
  }

  private void learn(List<Bundle> inbox, long step, Bundle[] outbox) {
    int[] places = replica.draw(step);
    Matrix errors = replica.learn(step, places, sum(inbox, places.length));
    for (int owner = 0; owner < outbox.length; owner++) {
      ParameterSlice slice = slices.get(owner);
      outbox[owner]
          .put("errors", errors)
          .put("gradient", replica.gradient, slice.from(), slice.length());
    }
  }

  private void descend(List<Bundle> inbox, long step, Bundle[] outbox) {
    long rows = inbox.stream().mapToLong(message -> message.matrix("errors").rows).sum();
    float[] change = new float[slices.get(place.partition()).length()];
    for (int from = 0; from < inbox.size(); from++) {
      lazy.add(pendingFrom(from), inbox.get(from).matrix("errors"), 1f / (float) rows);
      Blas.axpy(change.length, 1, inbox.get(from).floats("gradient"), 0, change, 0);
    }
    pending = new Bundle();
    lazy.step(ownRows, step);
    optimizer.step(change, replica.weights, step, rows, new Bundle());
    for (Bundle message : outbox) {
      message.put("change", change);
    }
  }

  private SparseMatrix pendingFrom(int sender) {
    Bundle inputs = pending.part("from" + sender);
    return new SparseMatrix(inputs.ints("starts"), inputs.ints("columns"), inputs.floats("values"));
  }

  @Override
  public Bundle save() {
    return replica
        .save()
        .put("rows", ownRows)
        .put("lazy", lazy.save())
        .put("rowAverage", average.save(new Bundle()))
        .put("descent", optimizer.save())
        .put("pending", pending)
        .put("scores", scores);
  }
}

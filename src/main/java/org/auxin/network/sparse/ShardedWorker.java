package org.auxin.network.sparse;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.layer.RowBuffer;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.SparseMatrix;
import org.auxin.network.Batches;
import org.auxin.network.ParameterSlice;
import org.auxin.network.SparseNetwork;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingPlan;
import org.auxin.network.worker.ScheduledOptimizer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Message;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Program;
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
  private final Steps steps;
  private final PartitionInfo place;
  private final SparseReplica replica;
  private final int units;
  private final float[] ownRows;
  private final LazyRows lazy;
  private final float[] rest;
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
  record Steps(TrainingPlan plan, long first, int count, int scoredBatches)
      implements Program<Shard> {
    int supersteps() {
      return Math.addExact(Math.multiplyExact(2, count + scoredBatches), 3);
    }

    @Override
    public Worker open(PartitionInfo place, Shard shard, Bundle state) {
      return new ShardedWorker(this, place, shard, state);
    }
  }

  private ShardedWorker(Steps steps, PartitionInfo place, Shard shard, Bundle state) {
    TrainingPlan plan = steps.plan;
    this.steps = steps;
    this.place = place;
    replica = new SparseReplica(plan, place, shard.training(), state.part("tally"));
    units = replica.network.units();
    int owned =
        (replica.network.inputs() - place.partition() + place.partitions() - 1)
            / place.partitions();
    ownRows = state.has("rows") ? state.floats("rows") : new float[owned * units];
    for (int row = 0; !state.has("rows") && row < owned; row++) {
      LazyRows.initialise(
          plan.seed(), row * place.partitions() + place.partition(), ownRows, row * units, units);
    }
    lazy = new LazyRows(plan, owned, units, state.part("lazy"));
    rest = state.has("rest") ? state.floats("rest") : SparseReplica.initialRest(plan);
    slices = ParameterSlice.cut(replica.rest().parameterSpecs(), place.partitions(), false);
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
  static float[] gather(TrainingPlan plan, List<Bundle> reports) {
    SparseNetwork network = SparseNetwork.of(plan.network());
    int units = network.units();
    float[] weights = new float[plan.network().parameters()];
    for (int owner = 0; owner < reports.size(); owner++) {
      float[] rows = reports.get(owner).floats("rows");
      for (int row = 0; row < rows.length / units; row++) {
        System.arraycopy(rows, row * units, weights, (row * reports.size() + owner) * units, units);
      }
      float[] slice = reports.get(owner).floats("slice");
      System.arraycopy(
          slice,
          0,
          weights,
          network.matrixSize() + reports.get(owner).integer("from"),
          slice.length);
    }
    return weights;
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
                ? replica.inputs(replica.draw(steps.first + begun))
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
      Blas.axpy(change.length, 1, change, 0, rest, slices.get(owner).from());
    }
  }

  private void report(SuperstepContext context) {
    ParameterSlice own = slices.get(place.partition());
    context.report(
        new Bundle()
            .put("rows", ownRows)
            .put("slice", rest, own.from(), own.length())
            .putCount("from", own.from())
            .put("sums", new Bundle().put("tally", replica.report()).put("scores", scores)));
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
      TrainedNetwork.addScores(
          steps.plan.network().loss(),
          validation.of(places, sum, 0),
          replica.predict(sum, rest),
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
    Matrix errors = replica.learn(step, places, sum(inbox, places.length), rest);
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
    optimizer.step(change, rest, step, rows, new Bundle());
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
    return new Bundle()
        .put("rows", ownRows)
        .put("lazy", lazy.save())
        .put("rest", rest)
        .put("descent", optimizer.save())
        .put("pending", pending)
        .put("scores", scores)
        .put("tally", replica.save());
  }
}

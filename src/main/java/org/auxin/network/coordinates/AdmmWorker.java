package org.auxin.network.coordinates;

import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.auxin.compress.Route;
import org.auxin.compress.ScratchArray;
import org.auxin.layer.Matrices;
import org.auxin.layer.RowBuffer;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.Batch;
import org.auxin.network.BatchSampler;
import org.auxin.network.Batches;
import org.auxin.network.ParameterSlice;
import org.auxin.network.TrainingPlan;
import org.auxin.network.codec.ErrorFeedbackCoder;
import org.auxin.network.worker.Tally;
import org.auxin.network.worker.WeightAverage;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Message;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Shard;
import org.auxin.rounds.SuperstepContext;
import org.auxin.rounds.Worker;
import org.jspecify.annotations.Nullable;

/** One partition's part in an {@link AdmmRound}: its rows, and its messages. */
final class AdmmWorker implements Worker {
  private static final String SHARED = "shared";
  private static final String RIGHTS = "rights";
  private static final String CHANGE = "change";
  private static final String ROWS = "rows";

  private final AdmmRound round;
  private final DenseLayers layers;
  private final PartitionInfo place;
  private final int[] everyone;
  private final int shardRows;
  private final float[] weights;
  private final Batches batches;
  private final BatchSampler sampler;
  private final SlackStep slacks;
  private final WeightStep solver;
  private final ErrorFeedbackCoder coder;
  private final WeightAverage average;
  private final ParameterSlice reported;
  private final Tally tally;
  private final ScratchArray slice = new ScratchArray();
  private final ScratchArray whole = new ScratchArray();
  private @Nullable BatchSums buffers;

  /** The right-hand sides of this partition's units and their rows, between a sum and its solve. */
  private Bundle pooled;

  AdmmWorker(AdmmRound round, PartitionInfo place, Shard shard, Bundle state) {
    TrainingPlan plan = round.plan();
    this.round = round;
    this.place = place;
    layers = round.layers();
    everyone = IntStream.range(0, place.partitions()).toArray();
    shardRows = shard.training().count();
    weights =
        state.has("weights") ? state.floats("weights") : plan.network().initialWeights(plan.seed());
    batches = new Batches(shard.training(), plan.scaling());
    sampler = plan.config().sampler().open(plan, place, new Bundle());
    slacks = new SlackStep(round.admm(), layers);
    solver = new WeightStep(round.admm(), units(place.partition()), state.part("solver"));
    coder = new ErrorFeedbackCoder(plan.config().codec(), place.partitions(), state.part("codec"));
    average = new WeightAverage(plan, state);
    reported =
        ParameterSlice.cut(plan.network().parameterSpecs(), place.partitions(), false)
            .get(place.partition());
    tally = new Tally(state.part("tally"));
    pooled = state.part("pooled");
  }

  @Override
  public void step(SuperstepContext context) {
    int done = context.superstep() / AdmmRound.SUPERSTEPS_PER_STEP;
    int phase = context.superstep() % AdmmRound.SUPERSTEPS_PER_STEP;
    long step = round.first() + done;
    if (phase == 1) {
      pool(context);
    } else if (phase == 2) {
      solve(context, step);
    } else {
      if (done > 0) {
        applyChanges(context);
        average.update(weights, reported, step - 1, step);
      }
      if (done < round.count()) {
        sumRows(context, step);
      } else {
        Bundle report =
            new Bundle()
                .put("tally", tally.take())
                .putCount("from", reported.from())
                .putNumber("steps", done);
        context.report(average.report(report, weights, reported));
      }
    }
  }

  @Override
  public Bundle save() {
    return average
        .save(new Bundle())
        .put("weights", weights)
        .put("solver", solver.save())
        .put("codec", coder.save())
        .put("pooled", pooled)
        .put("tally", tally.sums());
  }

  private void sumRows(SuperstepContext context, long step) {
    BatchSums sums =
        buffers != null && renewsFirst(step) == renewsFirst(step - 1)
            ? buffers
            : new BatchSums(layers, renewsFirst(step));
    buffers = sums;
    Arrays.fill(sums.rights(), 0);
    if (renewsFirst(step) && round.admm().keepsFirstGram()) {
      sumAllInputs(sums);
    }
    int[] rows = sampler.rows(step, unscored -> new float[unscored.length]);
    updateVariables(rows, sums);
    whitening(sums.rights(), layers::matrix, LayerSystem::whitenRight);
    float[] shared = sums.takeShared();
    for (int owner : everyone) {
      UnitSlice units = units(owner);
      float[] rights = slice.of(units.length());
      units.gather(sums.rights(), rights);
      Route route =
          new Route(
              RIGHTS + owner, key(RIGHTS, step, owner), place.partition(), owner, everyone.length);
      int from = pieceStart(shared.length, owner);
      context.send(
          owner,
          new Bundle()
              .put(SHARED, shared, from, pieceStart(shared.length, owner + 1) - from)
              .put(RIGHTS, coder.contribute(rights, 0, units.length(), rows.length, route)));
    }
  }

  private void sumAllInputs(BatchSums sums) {
    RowBuffer padded = new RowBuffer(layers.inputs(0));
    inPasses(
        IntStream.range(0, shardRows).toArray(),
        batch -> sums.addFirstInputs(batch.weigh(padded.withOnes(batch.inputs()), 0.5)));
  }

  private void updateVariables(int[] rows, BatchSums sums) {
    double[] residuals =
        Collectives.add(tally.sums(), new Bundle().put(AdmmRound.RESIDUALS, new double[2]))
            .doubles(AdmmRound.RESIDUALS);
    if (rows.length > 0) {
      slacks.prepare(weights, solver.stiffness());
    }
    inPasses(
        rows,
        batch -> {
          double loss = slacks.update(batch);
          sums.add(batch, loss, slacks, !round.admm().keepsFirstGram());
          tally.add(loss, batch.count());
          for (int layer = 0; layer <= layers.top(); layer++) {
            Matrix move = slacks.move(layer);
            residuals[layer == layers.top() ? 0 : 1] += Matrices.dot(move, move);
          }
        });
  }

  private void inPasses(int[] rows, Consumer<Batch> visitor) {
    for (int from = 0; from < rows.length; from += ForwardPass.ROWS) {
      visitor.accept(
          batches.of(
              Arrays.copyOfRange(rows, from, Math.min(rows.length, from + ForwardPass.ROWS)), 0));
    }
  }

  private void pool(SuperstepContext context) {
    List<Bundle> parts = context.inbox().stream().map(Message::body).toList();
    UnitSlice own = units(place.partition());
    float[] rights = new float[own.length()];
    long rows = coder.pool(parts.stream().map(part -> part.part(RIGHTS)).toList(), rights, RIGHTS);
    whitening(rights, own::matrix, LayerSystem::restoreRight);
    pooled = new Bundle().put(RIGHTS, rights).putCount(ROWS, rows);
    context.send(
        everyone,
        parts.stream()
            .map(part -> new Bundle().put(SHARED, part.floats(SHARED)))
            .reduce(Collectives::add)
            .orElseThrow());
  }

  private void solve(SuperstepContext context, long step) {
    float[] shared = new float[BatchSums.start(layers, renewsFirst(step), layers.top() + 1)];
    for (Message message : context.inbox()) {
      float[] piece = message.body().floats(SHARED);
      System.arraycopy(piece, 0, shared, pieceStart(shared.length, message.from), piece.length);
    }
    long rows = pooled.count(ROWS);
    solver.renew(
        shared,
        renewsFirst(step),
        round.admm().keepsFirstGram() ? round.plan().rows() : rows,
        rows);
    float[] change = pooled.floats(RIGHTS);
    solver.move(weights, change, rows, ((double) step + 0.5) / (double) round.plan().steps());
    pooled = new Bundle();
    whitening(change, units(place.partition())::matrix, LayerSystem::whitenChange);
    context.send(
        everyone,
        coder.pack(change, 0, change.length, CHANGE, key(CHANGE, step, place.partition())));
  }

  /** The owner too applies the packed change, and not its own exact one. */
  private void applyChanges(SuperstepContext context) {
    float[] change = whole.of(weights.length);
    for (Message message : context.inbox()) {
      UnitSlice units = units(message.from);
      float[] part = slice.of(units.length());
      Arrays.fill(part, 0);
      coder.addTo(message.body(), part, 0, units.length());
      units.scatter(part, change);
    }
    whitening(change, layers::matrix, LayerSystem::restoreChange);
    Blas.axpy(weights.length, 1, change, 0, weights, 0);
  }

  /**
   * Takes each layer's values into or out of the space in which a lossy codec packs them. The first
   * right-hand sides come before any system, and are packed as they are.
   */
  private void whitening(
      float[] values,
      BiFunction<float[], Integer, Matrix> ofLayer,
      BiConsumer<LayerSystem, Matrix> operation) {
    List<LayerSystem> systems = coder.isExact() ? List.of() : solver.systems();
    for (int layer = 0; layer < systems.size(); layer++) {
      operation.accept(systems.get(layer), ofLayer.apply(values, layer));
    }
  }

  private boolean renewsFirst(long step) {
    return step == 0 || !round.admm().keepsFirstGram();
  }

  private UnitSlice units(int owner) {
    return new UnitSlice(layers, owner, place.partitions());
  }

  private int pieceStart(int length, int owner) {
    return (int) ((long) length * owner / place.partitions());
  }

  private long key(String purpose, long step, int partition) {
    return RandomStreams.of(round.plan().seed(), purpose, step, partition).nextLong();
  }
}

package org.auxin.network.strategy.resist;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.math.Blas;
import org.auxin.network.Network;
import org.auxin.network.ParameterSlice;
import org.auxin.network.Periods;
import org.auxin.network.TrainingPlan;
import org.auxin.network.worker.DeltaAverager;
import org.auxin.network.worker.Replica;
import org.auxin.network.worker.ScheduledOptimizer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Message;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Shard;
import org.auxin.rounds.SuperstepContext;
import org.auxin.rounds.Worker;

/**
 * One of ResIST's workers. A period of local steps takes two supersteps: it trains and sends its
 * changes to their owners, and then it averages the pieces that it owns and passes them to their
 * next holders. Its vector is current only for the pieces that it owns or holds.
 */
final class ResistWorker implements Worker {
  private static final int SHARED = -1;

  private final Periods periods;
  private final BlockAssignment assignment;
  private final TrainingPlan plan;
  private final PartitionInfo place;
  private final Shard shard;
  private final Bundle state;
  private final DeltaAverager changes;
  private final float[] weights;
  private final List<ParameterSlice> shared;
  private final List<ParameterSlice> blocks;
  private final List<Piece> pieces = new ArrayList<>();

  /** One worker's share of the average: a residual block, or a slice of shared layers. */
  private record Piece(DeltaAverager.Piece where, int block) {
    boolean isIn(boolean[] hand) {
      return block == SHARED || hand[block];
    }
  }

  /** A part of the vector with an optimizer of its own, which waits while the part is elsewhere. */
  private record Part(ParameterSlice slice, ScheduledOptimizer optimizer, float[] direction) {}

  ResistWorker(
      BlockAssignment assignment, Periods periods, PartitionInfo place, Shard shard, Bundle state) {
    this.periods = periods;
    this.place = place;
    this.shard = shard;
    this.state = state;
    this.assignment = assignment;
    plan = assignment.plan();
    changes = new DeltaAverager(plan, place, state.part("codec"));
    if (!state.has("replica")) {
      state.put("replica/weights", assignment.initialWeights());
    }
    weights = state.floats("replica/weights");
    shared = assignment.sharedSlices();
    blocks = assignment.blockSlices();
    int workers = place.partitions();
    for (ParameterSlice slice : shared) {
      for (int owner = 0; owner < workers; owner++) {
        int from = (int) ((long) slice.length() * owner / workers);
        int to = (int) (slice.length() * (owner + 1L) / workers);
        addPiece(slice.from() + from, to - from, owner, SHARED);
      }
    }
    for (int block = 0; block < blocks.size(); block++) {
      addPiece(blocks.get(block).from(), blocks.get(block).length(), block % workers, block);
    }
  }

  @Override
  public void step(SuperstepContext context) {
    int stretch = context.superstep() / 2;
    if (context.superstep() % 2 == 1) {
      average(context, stretch);
      return;
    }
    context.inbox().forEach(message -> adopt(message.body()));
    if (stretch < periods.count()) {
      trainAndSend(context, stretch);
      return;
    }
    Replica replica = replica(plan.network());
    for (Piece piece : owned()) {
      context.report(
          replica.report(
              new ParameterSlice(
                  piece.where.from(), piece.where.from() + piece.where.length(), List.of())));
    }
    // A worker that owns nothing still has its loss to tell.
    context.report(replica.report(ParameterSlice.NONE));
    state.put("replica", replica.save());
  }

  private void trainAndSend(SuperstepContext context, int stretch) {
    boolean[] hand = assignment.deal(periods.start(stretch))[place.partition()];
    float[] merged = weights.clone();
    long rows = train(stretch, hand);
    Bundle[] outbox = outbox();
    for (Piece piece : pieces) {
      if (piece.isIn(hand)) {
        Bundle offer = changes.offer(piece.where, weights, merged, rows, periods.start(stretch));
        outbox[piece.where.owner()].put(piece.where.name(), offer);
      }
    }
    send(context, outbox);
  }

  /** Returns the rows that it learned from. */
  private long train(int stretch, boolean[] hand) {
    Replica replica = replica(assignment.subNetwork(place.partition(), periods.start(stretch)));
    List<Part> parts =
        Stream.concat(
                shared.stream(),
                IntStream.range(0, hand.length).filter(i -> hand[i]).mapToObj(blocks::get))
            .map(
                slice ->
                    new Part(
                        slice,
                        new ScheduledOptimizer(plan, slice, state.part("descent" + slice.from())),
                        new float[slice.length()]))
            .toList();
    long total = 0;
    for (long step = periods.start(stretch); step < periods.start(stretch + 1); step++) {
      int rows = replica.learn(step);
      total += rows;
      for (int i = 0; i < parts.size() && rows > 0; i++) {
        Part part = parts.get(i);
        int from = part.slice.from();
        System.arraycopy(replica.gradient, from, part.direction, 0, part.direction.length);
        part.optimizer.step(
            part.direction,
            weights,
            step,
            rows,
            part.optimizer.statistics(part.slice, replica.tape()));
        Blas.axpy(part.direction.length, 1, part.direction, 0, weights, from);
      }
    }
    parts.forEach(part -> state.put("descent" + part.slice.from(), part.optimizer.save()));
    state.put("replica", replica.save());
    return total;
  }

  /**
   * A shared slice goes out as its mean change. A block's next holders lack the weights that it
   * changed from, so a block goes out whole, and past the codec.
   */
  private void average(SuperstepContext context, int stretch) {
    List<Bundle> arrived = context.inbox().stream().map(Message::body).toList();
    boolean[][] next = assignment.deal(periods.start(stretch + 1));
    Bundle[] outbox = outbox();
    for (Piece piece : owned()) {
      List<Bundle> offers =
          arrived.stream()
              .map(body -> body.part(piece.where.name()))
              .filter(b -> !b.isEmpty())
              .toList();
      float[] mean = changes.mean(piece.where, offers);
      Bundle packed;
      if (piece.block == SHARED) {
        packed = changes.announce(piece.where, mean, periods.start(stretch));
      } else {
        Blas.axpy(piece.where.length(), 1, mean, 0, weights, piece.where.from());
        packed = new Bundle().put("weights", weights, piece.where.from(), piece.where.length());
      }
      for (int worker = 0; worker < outbox.length; worker++) {
        if (piece.isIn(next[worker])) {
          outbox[worker].put(piece.where.name(), packed);
        }
      }
    }
    send(context, outbox);
  }

  private void adopt(Bundle body) {
    for (Piece piece : pieces) {
      if (body.has(piece.where.name()) && piece.block == SHARED) {
        changes.adopt(piece.where, body.part(piece.where.name()), weights);
      } else if (body.has(piece.where.name())) {
        System.arraycopy(
            body.part(piece.where.name()).floats("weights"),
            0,
            weights,
            piece.where.from(),
            piece.where.length());
      }
    }
  }

  private void addPiece(int from, int length, int owner, int block) {
    if (length > 0) {
      pieces.add(new Piece(new DeltaAverager.Piece(from, length, owner), block));
    }
  }

  private List<Piece> owned() {
    return pieces.stream().filter(piece -> piece.where.owner() == place.partition()).toList();
  }

  /** It works on this worker's own vector. */
  private Replica replica(Network network) {
    return new Replica(plan, network, place, shard.training(), state.part("replica"));
  }

  private Bundle[] outbox() {
    return Stream.generate(Bundle::new).limit(place.partitions()).toArray(Bundle[]::new);
  }

  private static void send(SuperstepContext context, Bundle[] outbox) {
    for (int worker = 0; worker < outbox.length; worker++) {
      context.send(worker, outbox[worker]);
    }
  }

  @Override
  public Bundle save() {
    return state.put("codec", changes.save());
  }
}

package org.auxin.spark.runner;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.spark.TaskContext;
import org.auxin.rounds.Block;
import org.auxin.rounds.BundleFormat;
import org.auxin.rounds.Message;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Program;
import org.auxin.rounds.SuperstepContext;
import org.auxin.rounds.TaskClock;
import org.auxin.rounds.Worker;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.CachedBlock;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rdd.PartitionState;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rdd.Shared;

/** One ordinary stage for each superstep, with messages by shuffle. It runs on any cluster. */
public final class StageTransport implements Transport {
  private static final int MAX_SUPERSTEPS_PER_JOB = 16;

  /** Every superstep of a job stays cached until the job ends; this bounds a partition's share. */
  private static final long CACHE_BYTES_PER_JOB = 64L << 20;

  @Override
  public String name() {
    return "stages";
  }

  @Override
  public int stages(int supersteps) {
    return supersteps;
  }

  @Override
  public int superstepsPerJob(long stateBytes) {
    return (int)
        Math.max(1, Math.min(MAX_SUPERSTEPS_PER_JOB, CACHE_BYTES_PER_JOB / (stateBytes + 1)));
  }

  @Override
  public <D extends Block> Blocks<PartitionState> advance(Job<D> job) {
    Blocks<PartitionState> states = job.states();
    Program<D> program = shipped(job);
    for (int superstep = job.from(); superstep < job.to(); superstep++) {
      boolean first = superstep == job.from();
      if (!first) {
        // Read twice: by the shuffle for its messages and by this superstep for its state.
        states = states.cache("states between supersteps", job.scratch());
      }
      Blocks<Delivery> deliveries = deliver(states, !first || job.messagesWaiting(), job.scratch());
      Step<D> step = new Step<>(program, states.partitions(), superstep, first);
      states = job.data().zip(deliveries, step::take);
    }
    return states;
  }

  /**
   * Separate programs travel as a broadcast each, which only the partition's own executor fetches.
   */
  private static <D extends Block> Program<D> shipped(Job<D> job) {
    if (!(job.program() instanceof Program.Separate<D> separate)) {
      return job.program();
    }
    List<Shared<Program<D>>> own =
        separate.programs().stream()
            .map(one -> Shared.of(job.data().context(), one, job.scratch()))
            .toList();
    return (place, data, state) -> own.get(place.partition()).get().open(place, data, state);
  }

  /** A partition's last outcome, its inbox, and the time that it took to fetch that. */
  record Delivery(PartitionState before, List<Message> inbox, long fetchNanos) {
    static Delivery fetch(PartitionState before, Iterator<List<Message>> batches) {
      long start = System.nanoTime();
      List<Message> inbox = new ArrayList<>();
      batches.forEachRemaining(inbox::addAll);
      inbox.sort(Comparator.comparingInt(message -> message.from));
      return new Delivery(before, inbox, System.nanoTime() - start);
    }

    /** A clock for the task that takes this delivery. */
    TaskClock clock() {
      TaskClock clock = new TaskClock();
      clock.addMessages(fetchNanos);
      return clock;
    }
  }

  /** Pairs each outcome with the messages that wait for its partition. */
  static Blocks<Delivery> deliver(
      Blocks<PartitionState> states, boolean messagesWaiting, Scratch scratch) {
    if (!messagesWaiting) {
      return states.map(before -> new Delivery(before, List.of(), 0));
    }
    Blocks<List<Message>> batches =
        states.send(StageTransport::batches, states.partitions(), scratch);
    return states.zipPartitions(
        batches,
        (before, exchange) -> List.of(Delivery.fetch(Iterators.only(before), exchange)).iterator());
  }

  /** One record for each addressee, since a shuffle need not keep records in order. */
  private static Iterator<Map.Entry<Integer, List<Message>>> batches(PartitionState outcome) {
    Map<Integer, List<Message>> byAddressee = new TreeMap<>();
    for (Message message : outcome.waiting) {
      byAddressee.computeIfAbsent(message.to, to -> new ArrayList<>()).add(message);
    }
    return byAddressee.entrySet().iterator();
  }

  /** One superstep, as a task runs it. */
  private record Step<D extends Block>(
      Program<D> program, int partitions, int superstep, boolean firstInJob)
      implements Serializable {
    PartitionState take(CachedBlock<D> data, Delivery delivery) {

      PartitionState before = delivery.before();
      PartitionInfo place = new PartitionInfo(TaskContext.getPartitionId(), partitions);
      Worker worker = program.open(place, data.blockFor(before), before.openState());
      SuperstepContext context =
          new SuperstepContext(place, superstep, delivery.inbox())
              .cancelledWhen(TaskContext.get()::isInterrupted);
      TaskClock clock = delivery.clock();
      clock.step(worker, context);
      if (!firstInJob) {
        clock.add(before.clock);
      }
      List<byte[]> reports =
          new ArrayList<>(firstInJob ? List.of() : Arrays.asList(before.reports));
      reports.addAll(context.reports());
      long bytesSent = (firstInJob ? 0 : before.bytesSent) + context.bytesSent();
      return new PartitionState(
          before.fingerprint,
          BundleFormat.encode(worker.save()),
          context.outbox(),
          reports,
          bytesSent,
          clock);
    }
  }
}

package org.auxin.spark.runner;

import java.io.IOException;
import java.io.Serializable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.apache.spark.SparkConf;
import org.apache.spark.SparkContext;
import org.apache.spark.SparkEnv;
import org.apache.spark.TaskContext;
import org.apache.spark.storage.StorageLevel;
import org.auxin.error.UserException;
import org.auxin.rounds.Block;
import org.auxin.rounds.BundleFormat;
import org.auxin.rounds.Message;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Program;
import org.auxin.rounds.SuperstepContext;
import org.auxin.rounds.TaskClock;
import org.auxin.rounds.Worker;
import org.auxin.spark.peer.Mesh;
import org.auxin.spark.peer.PeerLostException;
import org.auxin.spark.peer.PeerTimeouts;
import org.auxin.spark.peer.Ports;
import org.auxin.spark.peer.Rendezvous;
import org.auxin.spark.peer.Secret;
import org.auxin.spark.peer.TlsIdentity;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.CachedBlock;
import org.auxin.spark.rdd.PartitionState;
import org.auxin.spark.rdd.Scratch;
import org.jspecify.annotations.Nullable;

/**
 * One barrier stage for many supersteps: its tasks swap addresses once and then talk directly. It
 * needs a task slot for every partition at the same time.
 */
public final class PeerTransport implements Transport {
  public static final String NAME = "peers";

  private static final Duration SILENCE = Duration.ofSeconds(30);

  /** It outlasts a call to a port that a firewall keeps silent. */
  private static final Duration PROBE = Duration.ofSeconds(15);

  /** Gives the task that failed first the time to tell the driver why, before its peers do. */
  private static final long COURTESY_MILLIS = 500;

  private final StageTransport stages = new StageTransport();
  private @Nullable TlsIdentity tls;

  /** For a user who has asked for peers: refuses before the work if they cannot run. */
  public static PeerTransport required(SparkContext context, int partitions) {
    PeerRequirements.awaitLateExecutors(context, partitions);
    Optional<String> obstacle = PeerRequirements.obstacle(context, partitions);
    if (obstacle.isPresent()) {
      throw UserException.of(
          "--runner peers cannot be used, because %s. Change that, or use --runner auto.",
          obstacle.get());
    }
    return new PeerTransport();
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public int stages(int supersteps) {
    return 1;
  }

  /** Spark keeps treating the states of a barrier stage as one, so even a lone superstep does. */
  @Override
  public boolean needsAllSlots() {
    return true;
  }

  @Override
  public int superstepsPerJob(long stateBytes) {
    return Integer.MAX_VALUE;
  }

  @Override
  public <D extends Block> Blocks<PartitionState> advance(Job<D> job) {
    SparkContext context = job.data().context();
    int partitions = job.states().partitions();
    if (job.to() - job.from() == 1) {
      return stages.advance(job);
    }
    Secret secret = secret(context);
    Mesh.Meeting meeting =
        context.isLocal() || partitions == 1
            ? null
            : host(context, secret, partitions, job.scratch());
    Supersteps<D> supersteps =
        new Supersteps<>(job.program(), partitions, job.from(), job.to(), secret, meeting);
    Blocks<StageTransport.Delivery> deliveries =
        StageTransport.deliver(job.states(), job.messagesWaiting(), job.scratch());
    return (partitions == 1 ? deliveries : deliveries.barrier())
        .zip(job.data(), (delivery, data) -> supersteps.take(data, delivery));
  }

  /**
   * Links up a ring of so many tasks, and says why that failed, if it did. No task fails, so Spark
   * repeats nothing.
   */
  Optional<String> probe(SparkContext context, int partitions) {
    Secret secret = secret(context);
    try (Scratch scratch = new Scratch(StorageLevel.NONE())) {
      Mesh.Meeting meeting = host(context, secret, partitions, scratch);
      return Blocks.numbers(context, partitions)
          .barrier()
          .map(partition -> faultOfRing(new PartitionInfo(partition, partitions), secret, meeting))
          .collect()
          .stream()
          .filter(fault -> !fault.isEmpty())
          // A task that only waited knows less than the one that it waited for.
          .min(Comparator.comparing(fault -> !fault.matches(".*no (link|port).*")));
    } catch (PeerLostException onDriver) {
      return Optional.of(String.valueOf(onDriver.getMessage()));
    }
  }

  private static String faultOfRing(PartitionInfo place, Secret secret, Mesh.Meeting meeting) {
    long deadline = System.nanoTime() + PROBE.toNanos();
    TaskContext task = TaskContext.get();
    try (Mesh mesh =
        new Mesh(
            LinkCheck.RING,
            place,
            new PeerTimeouts(
                SILENCE, () -> task.isInterrupted() || System.nanoTime() - deadline > 0))) {
      link(mesh, secret, meeting);
      mesh.exchange(0, List.of());
      mesh.finish();
      return "";
    } catch (PeerLostException lost) {
      return String.valueOf(lost.getMessage());
    }
  }

  private static void link(Mesh mesh, Secret secret, Mesh.Meeting meeting) {
    String host = SparkEnv.get().blockManager().blockManagerId().host();
    mesh.link(
        secret, meeting, host, ports(SparkEnv.get().conf(), "spark.executor.bindAddress", host));
  }

  private static Ports ports(SparkConf conf, String bindAddress, String host) {
    return Ports.of(conf.get(bindAddress, host), conf.get(Ports.SETTING, ""));
  }

  private Secret secret(SparkContext context) {
    if (tls == null && !context.isLocal() && PeerRequirements.needsEncryption(context.getConf())) {
      tls = TlsIdentity.fresh();
    }
    return Secret.fresh(tls);
  }

  private static Mesh.Meeting host(
      SparkContext context, Secret secret, int partitions, Scratch scratch) {
    String host = context.getConf().get("spark.driver.host");
    try {
      Rendezvous rendezvous =
          new Rendezvous(
              ports(context.getConf(), "spark.driver.bindAddress", host), secret, partitions);
      scratch.onClose(rendezvous::close);
      return new Mesh.Meeting(host, rendezvous.port());
    } catch (IOException e) {
      throw new PeerLostException("the driver could not listen for peers: " + e.getMessage());
    }
  }

  /** A job's supersteps, as a task runs them. With no meeting, all tasks are in one JVM. */
  private record Supersteps<D extends Block>(
      Program<D> program,
      int partitions,
      int from,
      int to,
      Secret secret,
      Mesh.@Nullable Meeting meeting)
      implements Serializable {

    PartitionState take(CachedBlock<D> data, StageTransport.Delivery delivery) {
      TaskContext task = TaskContext.get();

      PartitionInfo place = new PartitionInfo(task.partitionId(), partitions);
      try (Mesh mesh = new Mesh(program, place, new PeerTimeouts(SILENCE, task::isInterrupted))) {
        if (meeting == null) {
          mesh.linkLocally(secret);
        } else {
          link(mesh, secret, meeting);
        }
        return work(place, data.blockFor(delivery.before()), delivery, mesh);
      } catch (PeerLostException lost) {
        try {
          Thread.sleep(task.isInterrupted() ? 0 : COURTESY_MILLIS);
        } catch (InterruptedException e) {
          Thread.currentThread().interrupt();
        }
        throw lost;
      }
    }

    private PartitionState work(
        PartitionInfo place, D block, StageTransport.Delivery delivery, Mesh mesh) {
      Worker worker = program.open(place, block, delivery.before().openState());
      List<Message> messages = delivery.inbox();
      List<byte[]> reports = new ArrayList<>();
      long bytesSent = 0;
      TaskClock clock = delivery.clock();
      for (int superstep = from; superstep < to && !worker.isDone(); superstep++) {
        SuperstepContext context =
            new SuperstepContext(place, superstep, messages, mesh::array)
                .cancelledWhen(TaskContext.get()::isInterrupted);
        clock.step(worker, context);
        reports.addAll(context.reports());
        bytesSent += context.bytesSent();
        // What the last superstep sends waits with the state for the next job.
        messages =
            superstep + 1 < to ? mesh.exchange(superstep, context.outbox()) : context.outbox();
      }
      mesh.finish();
      clock.add(mesh.clock());
      return new PartitionState(
          delivery.before().fingerprint,
          BundleFormat.encode(worker.save()),
          messages,
          reports,
          bytesSent,
          clock);
    }
  }
}

package org.auxin.spark.peer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.DataOutputStream;
import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntUnaryOperator;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.BundleFormat;
import org.auxin.rounds.Gossip;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.Message;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Program;
import org.auxin.rounds.SuperstepContext;
import org.auxin.rounds.Worker;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Links over real loopback sockets, with a thread for each task. */
@Timeout(30)
class MeshTest {
  private static final String HOST = "127.0.0.1";
  private static final PeerTimeouts BRIEF = new PeerTimeouts(Duration.ofMillis(600), () -> false);
  private static final PeerTimeouts AMPLE = new PeerTimeouts(Duration.ofSeconds(10), () -> false);

  private Secret secret = Secret.fresh(null);

  /** What a task does once it is linked up. */
  private interface Task<T> {
    T run(Mesh mesh, PartitionInfo place) throws Exception;
  }

  /** Tasks 0 and 1 share a process if there are more than two, so both kinds of link are used. */
  private <T> List<T> together(int partitions, PeerTimeouts timeouts, Task<T> task)
      throws Exception {
    return together(
        Gossip.program(), partitions, i -> partitions > 2 ? Math.max(1, i) : i, timeouts, task);
  }

  private <T> List<T> together(
      Program<?> program,
      int partitions,
      IntUnaryOperator executor,
      PeerTimeouts timeouts,
      Task<T> task)
      throws Exception {
    ExecutorService threads = Executors.newCachedThreadPool();
    try (Rendezvous rendezvous = new Rendezvous(Ports.of(HOST, ""), secret, partitions)) {
      List<Future<T>> futures = new ArrayList<>();
      for (int i = 0; i < partitions; i++) {
        PartitionInfo place = new PartitionInfo(i, partitions);
        String process = "process" + executor.applyAsInt(i);
        futures.add(
            threads.submit(
                () -> {
                  try (Mesh mesh = new Mesh(program, place, timeouts)) {
                    mesh.link(
                        secret,
                        new Mesh.Meeting(HOST, rendezvous.port()),
                        HOST,
                        Ports.of(HOST, ""),
                        process);
                    return task.run(mesh, place);
                  }
                }));
      }
      List<T> results = new ArrayList<>();
      for (Future<T> future : futures) {
        results.add(future.get());
      }
      return results;
    } finally {
      threads.shutdownNow();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void deliversWhatThePlainLoopDoesAndLeavesNoThread(boolean encrypted) throws Exception {
    secret = Secret.fresh(encrypted ? TlsIdentity.fresh() : null);
    List<List<Long>> hashes =
        together(
            4,
            AMPLE,
            (mesh, place) -> {
              Worker worker =
                  Gossip.program().open(place, new Gossip.Seed(place.partition()), new Bundle());
              List<Long> reported = new ArrayList<>();
              List<Message> inbox = List.of();
              for (int round = 0; round < 100; round++) {
                SuperstepContext context = new SuperstepContext(place, round, inbox, mesh::array);
                worker.step(context);
                reported.add(BundleFormat.decode(context.reports().get(0)).count("hash"));
                inbox = mesh.exchange(round, context.outbox());
              }
              mesh.finish();
              return reported;
            });
    assertThat(hashes.stream().flatMap(List::stream).toList())
        .isEqualTo(Gossip.run(new MemoryRunner<>(Gossip.seeds(4)), 100));
    awaitNoPeerThreads();
  }

  /** Sixteen tasks that all talk to each other have 120 links, and four executors six sockets. */
  @Test
  void threadsAndSocketsGoByExecutorsThatTalk() throws Exception {
    assertThat(readers(Gossip.program(), 16, partition -> partition / 4)).isEqualTo(2 * 6);
    assertThat(readers(talking((from, to) -> to == from + 1), 16, partition -> partition / 4))
        .isEqualTo(2 * 3);
  }

  @Test
  void aSenderWaitsForCreditAndGetsIt() throws Exception {
    AtomicInteger sent = new AtomicInteger();
    List<Integer> leads =
        together(
            talking((from, to) -> from < to),
            2,
            partition -> partition,
            AMPLE,
            (mesh, place) -> {
              int lead = 0;
              Thread.sleep(200L * place.partition());
              for (int superstep = 0; superstep < 200; superstep++) {
                mesh.exchange(superstep, List.of());
                if (place.partition() == 0) {
                  sent.incrementAndGet();
                }
                lead = Math.max(lead, sent.get() - superstep);
              }
              mesh.finish();
              return lead;
            });
    assertThat(leads.get(1)).isLessThan(40);
  }

  @Test
  void anEncryptedPortLetsInOnlyTheRunsOwnCertificate() throws Exception {
    Secret own = Secret.fresh(TlsIdentity.fresh());
    try (PeerListener listener = new PeerListener(Ports.of(HOST, ""), own, 2)) {
      assertThatThrownBy(
              () ->
                  PeerListener.call(
                      HOST,
                      listener.port(),
                      new Secret(own.stage(), own.key(), TlsIdentity.fresh()),
                      1))
          .isInstanceOf(IOException.class);
      assertThat(listener.caller(1)).isNotDone();
      try (Wire wire = PeerListener.call(HOST, listener.port(), own, 1)) {
        assertThat(((javax.net.ssl.SSLSocket) wire.socket()).getSession().getProtocol())
            .isEqualTo("TLSv1.3");
      }
    }
  }

  /** The threads that read sockets, once all tasks are linked up: one at each end of each. */
  private long readers(Program<?> program, int partitions, IntUnaryOperator executor)
      throws Exception {
    awaitNoPeerThreads();
    secret = Secret.fresh(null);
    java.util.concurrent.CyclicBarrier all = new java.util.concurrent.CyclicBarrier(partitions);
    return together(
            program,
            partitions,
            executor,
            AMPLE,
            (mesh, place) -> {
              all.await();
              long readers = threadsNamed("auxin-peer-reader");
              all.await();
              mesh.exchange(0, List.of());
              mesh.finish();
              return readers;
            })
        .get(0);
  }

  private static Program<Gossip.Seed> talking(
      java.util.function.BiPredicate<Integer, Integer> pairs) {
    return new Program<>() {
      @Override
      public Worker open(PartitionInfo place, Gossip.Seed data, Bundle state) {
        throw new UnsupportedOperationException();
      }

      @Override
      public boolean talks(int from, int to, int partitions) {
        return pairs.test(from, to);
      }
    };
  }

  private static long threadsNamed(String prefix) {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> thread.getName().startsWith(prefix))
        .count();
  }

  private static void awaitNoPeerThreads() throws InterruptedException {
    while (threadsNamed("auxin-peer") > 0) {
      Thread.sleep(20);
    }
  }

  @Test
  void largeFramesCrossWithoutDeadlockAndASlowPeerIsNotASilentOne() throws Exception {
    List<Integer> lengths =
        together(
            2,
            BRIEF,
            (mesh, place) -> {
              int self = place.partition();
              Thread.sleep(self * 1000L);
              List<Message> inbox =
                  mesh.exchange(
                      0, List.of(new Message(self, 1 - self, new byte[(16 << 20) + self])));
              mesh.finish();
              return inbox.get(0).payload.length - (16 << 20);
            });
    assertThat(lengths).containsExactly(1, 0);
  }

  @Test
  void aSenderThatRunsAheadNeverReusesAnArrayThatIsStillBeingRead() throws Exception {
    Program<Gossip.Seed> oneWay = talking((from, to) -> from < to);
    Set<byte[]> arrays = Collections.newSetFromMap(new java.util.IdentityHashMap<>());
    try (Mesh sender = new Mesh(oneWay, new PartitionInfo(0, 2), AMPLE);
        Mesh reader = new Mesh(oneWay, new PartitionInfo(1, 2), AMPLE)) {
      sender.linkLocally(secret);
      reader.linkLocally(secret);
      CompletableFuture<Void> sending =
          CompletableFuture.runAsync(
              () -> {
                for (int round = 0; round < 30; round++) {
                  byte[] array = sender.array(1);
                  array[0] = (byte) round;
                  sender.exchange(0, List.of(new Message(0, 1, array)));
                }
              });
      for (int round = 0; round < 30; round++) {
        byte[] array = reader.exchange(0, List.of()).get(0).payload;
        Thread.sleep(3);
        assertThat(array).containsExactly(round);
        arrays.add(array);
      }
      sending.get();
    }
    assertThat(arrays).hasSizeLessThan(10);
  }

  @Test
  void aPeerThatDiesFailsTheOthers() {
    assertThatThrownBy(
            () ->
                together(
                    3,
                    AMPLE,
                    (mesh, place) ->
                        place.partition() == 2 ? List.of() : mesh.exchange(0, List.of())))
        .hasCauseInstanceOf(PeerLostException.class);
  }

  @Test
  void aSilentPeerFailsItsLink() throws Exception {
    assertThat(failureAfter(new int[0])).contains("partition 1 was silent for 0.6 s");
  }

  @Test
  void overlongFramesAreRefusedUnread() throws Exception {
    assertThat(failureAfter(new int[] {1, Connection.MAX_FRAME_BYTES + 1}))
        .contains("over the limit");
    assertThat(failureAfter(new int[] {Integer.MAX_VALUE})).contains("claims 2147483647 messages");
  }

  @Test
  void onlyThoseWhoKnowTheSecretGetIn() throws Exception {
    try (PeerListener listener = new PeerListener(Ports.of(HOST, ""), secret, 2);
        Socket idler = new Socket(HOST, listener.port())) {
      assertThatThrownBy(() -> PeerListener.call(HOST, listener.port(), Secret.fresh(null), 1))
          .isInstanceOf(IOException.class);
      assertThat(listener.caller(1)).isNotDone();
      try (Wire peer = PeerListener.call(HOST, listener.port(), secret, 1)) {
        assertThat(listener.caller(1).get().socket().getPort())
            .isEqualTo(peer.socket().getLocalPort())
            .isNotEqualTo(idler.getLocalPort());
      }
    }
  }

  @Test
  void aWaitingTaskNoticesThatItIsCancelled() {
    try (Link link =
        new LocalLink("lonely", 0, 1, new PeerTimeouts(Duration.ofHours(1), () -> true))) {
      assertThatThrownBy(link::receive).hasMessageContaining("cancelled");
    }
  }

  /** How a link fails whose other end begins a frame with these numbers and then sends nothing. */
  private String failureAfter(int[] numbers) throws Exception {
    try (PeerListener listener = new PeerListener(Ports.of(HOST, ""), secret, 2);
        Wire other = PeerListener.call(HOST, listener.port(), secret, 1);
        Connection connection =
            new Connection(listener.caller(1).get(), "partition 1", BRIEF.silence())) {
      Link link = connection.link(0, 1, BRIEF);
      DataOutputStream out = new DataOutputStream(other.socket().getOutputStream());
      out.write(Connection.FRAME);
      out.writeInt(1);
      out.writeInt(0);
      for (int number : numbers) {
        out.writeInt(number);
      }
      return org.junit.jupiter.api.Assertions.assertThrows(PeerLostException.class, link::receive)
          .getMessage();
    }
  }
}

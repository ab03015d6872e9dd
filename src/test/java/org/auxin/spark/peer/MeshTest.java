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

/** Links over real loopback sockets, with a thread for each task. */
@Timeout(30)
class MeshTest {
  private static final String HOST = "127.0.0.1";
  private static final PeerTimeouts BRIEF = new PeerTimeouts(Duration.ofMillis(600), () -> false);
  private static final PeerTimeouts AMPLE = new PeerTimeouts(Duration.ofSeconds(10), () -> false);

  private final Secret secret = Secret.fresh();

  /** What a task does once it is linked up. */
  private interface Task<T> {
    T run(Mesh mesh, PartitionInfo place) throws Exception;
  }

  /** Tasks 0 and 1 share a process if there are more than two, so both kinds of link are used. */
  private <T> List<T> together(int partitions, PeerTimeouts timeouts, Task<T> task)
      throws Exception {
    ExecutorService threads = Executors.newCachedThreadPool();
    try (Rendezvous rendezvous = new Rendezvous(HOST, secret, partitions)) {
      List<Future<T>> futures = new ArrayList<>();
      for (int i = 0; i < partitions; i++) {
        PartitionInfo place = new PartitionInfo(i, partitions);
        String process = "process" + (partitions > 2 ? Math.max(1, i) : i);
        futures.add(
            threads.submit(
                () -> {
                  try (Mesh mesh = new Mesh(Gossip.program(), place, timeouts)) {
                    mesh.link(secret, new Mesh.Meeting(HOST, rendezvous.port()), HOST, process);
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

  @Test
  void deliversWhatThePlainLoopDoesAndLeavesNoThread() throws Exception {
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
                inbox = mesh.exchange(context.outbox());
              }
              mesh.finish();
              return reported;
            });
    assertThat(hashes.stream().flatMap(List::stream).toList())
        .isEqualTo(Gossip.run(new MemoryRunner<>(Gossip.seeds(4)), 100));
    while (Thread.getAllStackTraces().keySet().stream()
        .anyMatch(t -> t.getName().startsWith("auxin-peer"))) {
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
                  mesh.exchange(List.of(new Message(self, 1 - self, new byte[(16 << 20) + self])));
              mesh.finish();
              return inbox.get(0).payload.length - (16 << 20);
            });
    assertThat(lengths).containsExactly(1, 0);
  }

  @Test
  void aSenderThatRunsAheadNeverReusesAnArrayThatIsStillBeingRead() throws Exception {
    Program<Gossip.Seed> oneWay =
        new Program<>() {
          @Override
          public Worker open(PartitionInfo place, Gossip.Seed data, Bundle state) {
            throw new UnsupportedOperationException();
          }

          @Override
          public boolean talks(int from, int to, int partitions) {
            return from < to;
          }
        };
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
                  sender.exchange(List.of(new Message(0, 1, array)));
                }
              });
      for (int round = 0; round < 30; round++) {
        byte[] array = reader.exchange(List.of()).get(0).payload;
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
                    (mesh, place) -> place.partition() == 2 ? List.of() : mesh.exchange(List.of())))
        .hasCauseInstanceOf(PeerLostException.class);
  }

  @Test
  void aSilentPeerFailsItsLink() throws Exception {
    assertThat(failureAfter(new int[0])).contains("partition 1 was silent for 0.6 s");
  }

  @Test
  void overlongFramesAreRefusedUnread() throws Exception {
    assertThat(failureAfter(new int[] {1, SocketLink.MAX_FRAME_BYTES + 1}))
        .contains("over the limit");
    assertThat(failureAfter(new int[] {Integer.MAX_VALUE})).contains("claims 2147483647 messages");
  }

  @Test
  void onlyThoseWhoKnowTheSecretGetIn() throws Exception {
    try (PeerListener listener = new PeerListener(HOST, secret, 2);
        Socket idler = new Socket(HOST, listener.port())) {
      assertThatThrownBy(() -> PeerListener.call(HOST, listener.port(), Secret.fresh(), 1))
          .isInstanceOf(IOException.class);
      assertThat(listener.caller(1)).isNotDone();
      try (Socket peer = PeerListener.call(HOST, listener.port(), secret, 1)) {
        assertThat(listener.caller(1).get().getPort())
            .isEqualTo(peer.getLocalPort())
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

  /** How a link fails whose other end sends these numbers and then nothing. */
  private String failureAfter(int[] numbers) throws Exception {
    try (PeerListener listener = new PeerListener(HOST, secret, 2);
        Socket other = PeerListener.call(HOST, listener.port(), secret, 1);
        Link link = new SocketLink(listener.caller(1).get(), 1, BRIEF)) {
      for (int number : numbers) {
        new DataOutputStream(other.getOutputStream()).writeInt(number);
      }
      return org.junit.jupiter.api.Assertions.assertThrows(PeerLostException.class, link::receive)
          .getMessage();
    }
  }
}

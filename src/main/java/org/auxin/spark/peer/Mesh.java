package org.auxin.spark.peer;

import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.IntStream;
import org.auxin.rounds.Message;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Program;
import org.auxin.rounds.TaskClock;
import org.jspecify.annotations.Nullable;

/**
 * One task's links to the partitions that it talks with. Each superstep it sends one frame, perhaps
 * empty, to every partition it may then send to, and waits for one from each that may then send to
 * it. So peers keep in step with their neighbours alone, and inboxes are those of any other runner.
 */
public final class Mesh implements AutoCloseable {
  private static final String THIS_PROCESS = UUID.randomUUID().toString();

  private final Program<?> program;
  private final int self;
  private final int partitions;
  private final PeerTimeouts timeouts;

  /** This partition, and those that it ever sends to or hears from, in order. */
  private final int[] neighbours;

  private final Map<Integer, Link> links = new TreeMap<>();
  private final BufferPool bufferPool = new BufferPool();
  private final TaskClock clock = new TaskClock();
  private final List<Frame> beingRead = new ArrayList<>();
  private @Nullable ConnectionPool pool;

  /** Where the driver's {@link Rendezvous} listens. */
  public record Meeting(String host, int port) implements Serializable {}

  public Mesh(Program<?> program, PartitionInfo place, PeerTimeouts timeouts) {
    this.program = program;
    this.timeouts = timeouts;
    self = place.partition();
    partitions = place.partitions();
    neighbours =
        IntStream.range(0, partitions)
            .filter(
                other ->
                    other == self
                        || program.talks(self, other, partitions)
                        || program.talks(other, self, partitions))
            .toArray();
  }

  /** Links up with tasks that all run in this JVM. It opens no port. */
  public void linkLocally(Secret secret) {
    for (int other : neighbours) {
      if (other != self) {
        links.put(other, new LocalLink(secret.stage(), self, other, timeouts));
      }
    }
  }

  /** Links up with tasks anywhere, which reach this one as {@code ownHost}. */
  public void link(Secret secret, Meeting meeting, String ownHost, Ports ports) {
    link(secret, meeting, ownHost, ports, THIS_PROCESS);
  }

  void link(Secret secret, Meeting meeting, String ownHost, Ports ports, String process) {
    try (Wire driver = PeerListener.call(meeting.host, meeting.port, secret, self)) {
      ConnectionPool joined =
          ConnectionPool.join(secret, process, ports, partitions, timeouts.silence());
      pool = joined;
      Rendezvous.Address own = new Rendezvous.Address(process, ownHost, joined.port());
      List<Rendezvous.Address> table = Rendezvous.meet(driver.socket(), own, partitions, timeouts);
      for (int other : neighbours) {
        Rendezvous.Address address = table.get(other);
        if (!address.process().equals(process)) {
          Connection connection =
              joined.connect(table.indexOf(own), table.indexOf(address), address, timeouts);
          links.put(other, connection.link(self, other, timeouts));
        } else if (other != self) {
          links.put(other, new LocalLink(secret.stage(), self, other, timeouts));
        }
      }
    } catch (IOException e) {
      throw new PeerLostException(
          "partition " + self + " on " + ownHost + " could not link up: " + e.getMessage());
    }
  }

  /** An array to pack one of this superstep's messages in. */
  public byte[] array(int length) {
    return bufferPool.take(length);
  }

  /** Sends one superstep's messages, and returns the next superstep's inbox. */
  public List<Message> exchange(int superstep, List<Message> outbox) {
    timeouts.checkCancelled();
    long start = System.nanoTime();
    beingRead.forEach(frame -> frame.spent = true);
    beingRead.clear();
    Map<Integer, List<byte[]>> unsent = new HashMap<>();
    for (Message message : outbox) {
      unsent.computeIfAbsent(message.to, to -> new ArrayList<>()).add(message.payload);
    }
    Frame own = frame(unsent, self);
    List<Frame> frames = new ArrayList<>(List.of(own));
    // Each starts with its successor, so that not all write to partition 0 at the same moment.
    int place = Arrays.binarySearch(neighbours, self);
    for (int i = 1; i < neighbours.length; i++) {
      int to = neighbours[(place + i) % neighbours.length];
      if (program.talksIn(superstep, self, to, partitions)) {
        Frame frame = frame(unsent, to);
        frames.add(frame);
        linkTo(to).send(frame);
      }
    }
    if (!unsent.isEmpty()) {
      throw new IllegalStateException(
          "the program said that partition " + self + " would not talk to " + unsent.keySet());
    }
    long sent = System.nanoTime();
    List<Message> inbox = new ArrayList<>();
    for (int from : neighbours) {
      if (from == self || program.talksIn(superstep, from, self, partitions)) {
        Frame frame = from == self ? own : linkTo(from).receive();
        beingRead.add(frame);
        for (byte[] payload : frame.messages) {
          inbox.add(new Message(from, self, payload));
        }
      }
    }
    bufferPool.endSuperstep(frames);
    clock.addMessages(sent - start);
    clock.addWaiting(System.nanoTime() - sent);
    return inbox;
  }

  /** The time that exchanges have spent sending, and waiting for frames to arrive. */
  public TaskClock clock() {
    return clock;
  }

  /** Ends the links in good order, after the last exchange. */
  public void finish() {
    links.values().forEach(Link::drain);
    if (pool != null) {
      pool.finish(timeouts);
      pool = null;
    }
  }

  /** A task that leaves without having finished takes its executor's connections with it. */
  @Override
  public void close() {
    links.values().forEach(Link::close);
    if (pool != null) {
      pool.close();
    }
  }

  private Link linkTo(int partition) {
    return Objects.requireNonNull(links.get(partition));
  }

  private static Frame frame(Map<Integer, List<byte[]>> unsent, int to) {
    List<byte[]> messages = unsent.remove(to);
    return new Frame(messages == null ? new byte[0][] : messages.toArray(new byte[0][]));
  }
}

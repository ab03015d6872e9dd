package org.auxin.spark.peer;

import java.io.IOException;
import java.io.Serializable;
import java.net.Socket;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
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
 * empty, to every partition it may send to, and waits for one from each that may send to it. So
 * peers keep in step with their neighbours alone, and inboxes are those of any other runner.
 */
public final class Mesh implements AutoCloseable {
  private static final String THIS_PROCESS = UUID.randomUUID().toString();

  private final PartitionInfo place;
  private final PeerTimeouts timeouts;
  private final int[] addressees;
  private final int[] senders;
  private final SortedMap<Integer, Link> links = new TreeMap<>();
  private final BufferPool bufferPool = new BufferPool();
  private final TaskClock clock = new TaskClock();
  private @Nullable PeerListener listener;

  /** Where the driver's {@link Rendezvous} listens. */
  public record Meeting(String host, int port) implements Serializable {}

  public Mesh(Program<?> program, PartitionInfo place, PeerTimeouts timeouts) {
    this.place = place;
    this.timeouts = timeouts;
    int self = place.partition();
    int all = place.partitions();
    addressees =
        IntStream.range(0, all).filter(p -> p == self || program.talks(self, p, all)).toArray();
    senders =
        IntStream.range(0, all).filter(p -> p == self || program.talks(p, self, all)).toArray();
  }

  /** Links up with tasks that all run in this JVM. It opens no port. */
  public void linkLocally(Secret secret) {
    for (int other : neighbours()) {
      links.put(other, new LocalLink(secret.stage(), place.partition(), other, timeouts));
    }
  }

  /** Links up with tasks anywhere, listening on {@code ownHost} alone. */
  public void link(Secret secret, Meeting meeting, String ownHost) {
    link(secret, meeting, ownHost, THIS_PROCESS);
  }

  void link(Secret secret, Meeting meeting, String ownHost, String process) {
    int self = place.partition();
    try (Socket driver = PeerListener.call(meeting.host, meeting.port, secret, self)) {
      PeerListener own = new PeerListener(ownHost, secret, place.partitions());
      listener = own;
      List<Rendezvous.Address> table =
          Rendezvous.meet(
              driver,
              new Rendezvous.Address(process, ownHost, own.port()),
              place.partitions(),
              timeouts);
      for (int other : neighbours()) {
        Rendezvous.Address address = table.get(other);
        if (address.process().equals(process)) {
          links.put(other, new LocalLink(secret.stage(), self, other, timeouts));
        } else {
          Socket socket =
              other < self
                  ? PeerListener.call(address.host(), address.port(), secret, self)
                  : timeouts.await(own.caller(other), "partition " + other);
          links.put(other, new SocketLink(socket, other, timeouts));
        }
      }
    } catch (IOException e) {
      throw new PeerLostException("partition " + self + " could not link up: " + e.getMessage());
    }
  }

  /** An array to pack one of this superstep's messages in. */
  public byte[] array(int length) {
    return bufferPool.take(length);
  }

  /** Sends one superstep's messages, and returns the next superstep's inbox. */
  public List<Message> exchange(List<Message> outbox) {
    timeouts.checkCancelled();
    long start = System.nanoTime();
    int self = place.partition();
    Map<Integer, List<byte[]>> frames = new HashMap<>();
    for (Message message : outbox) {
      if (Arrays.binarySearch(addressees, message.to) < 0) {
        throw new IllegalStateException(
            "the program said that partition " + self + " never talks to " + message.to);
      }
      frames.computeIfAbsent(message.to, to -> new ArrayList<>()).add(message.payload);
    }
    for (int to : addressees) {
      if (to != self) {
        linkTo(to).send(frame(frames, to));
      }
    }
    bufferPool.endSuperstep();
    long sent = System.nanoTime();
    List<Message> inbox = new ArrayList<>();
    for (int from : senders) {
      for (byte[] payload : from == self ? frame(frames, self) : linkTo(from).receive()) {
        inbox.add(new Message(from, self, payload));
      }
    }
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
    links.values().forEach(Link::finish);
    links.values().forEach(Link::drain);
  }

  @Override
  public void close() {
    links.values().forEach(Link::close);
    if (listener != null) {
      listener.close();
    }
  }

  private Link linkTo(int partition) {
    return Objects.requireNonNull(links.get(partition));
  }

  private static byte[][] frame(Map<Integer, List<byte[]>> frames, int to) {
    return frames.getOrDefault(to, List.of()).toArray(new byte[0][]);
  }

  private int[] neighbours() {
    return IntStream.concat(Arrays.stream(addressees), Arrays.stream(senders))
        .filter(other -> other != place.partition())
        .distinct()
        .sorted()
        .toArray();
  }
}

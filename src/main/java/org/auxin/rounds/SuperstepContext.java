package org.auxin.rounds;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.IntFunction;

/** One partition's part in one round: its inbox, and the outbox and reports that it fills. */
public final class SuperstepContext {
  private final PartitionInfo place;
  private final int superstep;
  private final List<Message> inbox;
  private final IntFunction<byte[]> arrays;
  private final List<Message> outbox = new ArrayList<>();
  private final List<byte[]> reports = new ArrayList<>();
  private long packingNanos;

  public SuperstepContext(PartitionInfo place, int superstep, List<Message> inbox) {
    this(place, superstep, inbox, byte[]::new);
  }

  /** For a runner that reuses the arrays of old messages. */
  public SuperstepContext(
      PartitionInfo place, int superstep, List<Message> inbox, IntFunction<byte[]> arrays) {
    this.arrays = arrays;
    this.place = place;
    this.superstep = superstep;
    this.inbox = inbox;
  }

  public int partition() {
    return place.partition();
  }

  public int partitions() {
    return place.partitions();
  }

  /** Counts from 0 within one call of {@link Runner#run}. */
  public int superstep() {
    return superstep;
  }

  /**
   * What the round before sent here, ordered by sender and then by time of sending. A message is
   * good only during this turn; what {@link Message#body()} returns may be kept.
   */
  public List<Message> inbox() {
    return inbox;
  }

  /** Sends a bundle for the next round. It is packed at once, so its arrays may be reused. */
  public void send(int to, Bundle body) {
    outbox.add(new Message(partition(), Objects.checkIndex(to, partitions()), pack(body, arrays)));
  }

  /** Sends the same bundle to several partitions, packing it once. */
  public void send(int[] addressees, Bundle body) {
    byte[] payload = pack(body, arrays);
    for (int to : addressees) {
      outbox.add(new Message(partition(), Objects.checkIndex(to, partitions()), payload));
    }
  }

  /** Tells the driver something small; large sums go through {@link Collectives}. */
  public void report(Bundle report) {
    reports.add(pack(report, byte[]::new));
  }

  /** For runners: the messages sent in this turn. */
  public List<Message> outbox() {
    return outbox;
  }

  /** For runners: the packed reports of this turn. */
  public List<byte[]> reports() {
    return reports;
  }

  /** For runners: the bytes of this turn's messages and reports. */
  public long bytesSent() {
    long bytes = 0;
    for (Message message : outbox) {
      bytes += message.bytesSent();
    }
    for (byte[] report : reports) {
      bytes += report.length;
    }
    return bytes;
  }

  /** The time that this turn has spent packing what it sent and unpacking its inbox. */
  long packingNanos() {
    long nanos = packingNanos;
    for (Message message : inbox) {
      nanos += message.unpackingNanos;
    }
    return nanos;
  }

  private byte[] pack(Bundle body, IntFunction<byte[]> room) {
    long start = System.nanoTime();
    byte[] packed = BundleFormat.encode(body, room);
    packingNanos += System.nanoTime() - start;
    return packed;
  }
}

package org.auxin.rounds;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.function.IntFunction;

/** One partition's part in one superstep: its inbox, and the outbox and reports that it fills. */
public final class SuperstepContext {
  private final PartitionInfo place;
  private final int superstep;
  private List<Message> inbox;
  private final IntFunction<byte[]> arrays;
  private final List<Message> outbox = new ArrayList<>();
  private final List<byte[]> reports = new ArrayList<>();
  private long packingNanos;
  private BooleanSupplier cancelled = () -> false;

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

  /** For runners: says how to learn that the work is no longer wanted. Returns this. */
  public SuperstepContext cancelledWhen(BooleanSupplier test) {
    cancelled = test;
    return this;
  }

  /** Whether the work is no longer wanted. A superstep that may take minutes must ask often. */
  public boolean isCancelled() {
    return cancelled.getAsBoolean() || Thread.currentThread().isInterrupted();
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
   * The messages that the superstep before sent here, ordered by sender and then by time of
   * sending. A message is good only during this superstep; what {@link Message#body()} returns may
   * be kept.
   */
  public List<Message> inbox() {
    return inbox;
  }

  /** Sends a bundle for the next superstep. It is packed at once, so its arrays may be reused. */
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

  /**
   * Lets several workers take this superstep, one after another. Each must send as many messages to
   * each addressee as the others do, and then gets just those that its counterparts sent.
   */
  public void share(List<Worker> workers) {
    List<Message> all = inbox;
    for (int worker = 0; worker < workers.size(); worker++) {
      inbox = new ArrayList<>();
      for (int start = 0, end = 0; start < all.size(); start = end) {
        while (end < all.size() && all.get(end).from == all.get(start).from) {
          end++;
        }
        int each = (end - start) / workers.size();
        inbox.addAll(all.subList(start + worker * each, start + (worker + 1) * each));
      }
      workers.get(worker).step(this);
    }
    inbox = all;
  }

  /** For runners: the messages sent in this superstep. */
  public List<Message> outbox() {
    return outbox;
  }

  /** For runners: the packed reports of this superstep. */
  public List<byte[]> reports() {
    return reports;
  }

  /** For runners: the bytes of this superstep's messages and reports. */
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

  /** The time that this superstep has spent packing what it sent and unpacking its inbox. */
  long packingNanos() {
    long nanos = packingNanos;
    for (Message message : inbox) {
      nanos += message.unpackingNanos;
    }
    return nanos;
  }

  private byte[] pack(Bundle body, IntFunction<byte[]> buffer) {
    long start = System.nanoTime();
    byte[] packed = BundleFormat.encode(body, buffer);
    packingNanos += System.nanoTime() - start;
    return packed;
  }
}

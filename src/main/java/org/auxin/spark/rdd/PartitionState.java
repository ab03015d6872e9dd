package org.auxin.spark.rdd;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.BundleFormat;
import org.auxin.rounds.Message;
import org.auxin.rounds.TaskClock;

/**
 * One partition after a superstep: its state and the messages that it has sent but nobody has read.
 * The state is kept packed, so opening it gives each task attempt a private copy.
 */
public final class PartitionState implements Serializable {

  /** Of the data that the state belongs to. */
  public final long fingerprint;

  final byte[] state;
  public final Message[] waiting;

  /** The reports, bytes and time of the supersteps so far in the current job. */
  public final byte[][] reports;

  public final long bytesSent;
  public final TaskClock clock;

  public PartitionState(
      long fingerprint,
      byte[] state,
      List<Message> waiting,
      List<byte[]> reports,
      long bytesSent,
      TaskClock clock) {
    this.fingerprint = fingerprint;
    this.state = state;
    this.waiting = waiting.toArray(new Message[0]);
    this.reports = reports.toArray(new byte[0][]);
    this.bytesSent = bytesSent;
    this.clock = clock;
  }

  public static PartitionState initial(long fingerprint) {
    return new PartitionState(fingerprint, new byte[0], List.of(), List.of(), 0, new TaskClock());
  }

  public Bundle openState() {
    return BundleFormat.decode(state);
  }

  public long bytesHeld() {
    return state.length + Arrays.stream(waiting).mapToLong(m -> m.payload.length).sum();
  }

  /** The part that a checkpoint keeps. */
  public Bundle toBundle() {
    Bundle bundle = new Bundle().putCount("fingerprint", fingerprint).put("state", state);
    bundle.put("addressees", Arrays.stream(waiting).mapToInt(message -> message.to).toArray());
    for (int i = 0; i < waiting.length; i++) {
      bundle.put("message" + i, waiting[i].payload);
    }
    return bundle;
  }

  public static PartitionState of(Bundle bundle, int partition) {
    List<Message> waiting = new ArrayList<>();
    for (int to : bundle.ints("addressees")) {
      waiting.add(new Message(partition, to, bundle.bytes("message" + waiting.size())));
    }
    return new PartitionState(
        bundle.count("fingerprint"), bundle.bytes("state"), waiting, List.of(), 0, new TaskClock());
  }
}

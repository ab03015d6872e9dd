package org.auxin.spark.runner;

import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.WeakHashMap;
import org.apache.spark.SparkConf;
import org.apache.spark.SparkContext;
import org.auxin.error.UserException;
import org.auxin.spark.TaskSlots;
import org.auxin.spark.peer.Ports;
import org.auxin.spark.rdd.JobNames;

/** The conditions that a cluster must meet before {@link PeerTransport} can run on it. */
public final class PeerRequirements {
  private static final List<String> ENCRYPTION =
      List.of(
          "spark.network.crypto.enabled",
          "spark.authenticate.enableSaslEncryption",
          "spark.ssl.rpc.enabled");

  /** An application this young may still be getting its executors. */
  private static final long START_UP_MILLIS = 15_000;

  private static final Set<SparkContext> LINKED =
      Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

  private PeerRequirements() {}

  /** Why peers cannot run, if they cannot. */
  public static Optional<String> obstacle(SparkContext context, int partitions) {
    Optional<String> inSettings = obstacle(context.getConf());
    if (inSettings.isPresent()) {
      return inSettings;
    }
    int slots = slots(context, partitions, context.startTime() + START_UP_MILLIS);
    return slots >= partitions
        ? unreachable(context, partitions)
        : Optional.of(
            String.format(
                Locale.ROOT,
                "%d partitions need %d task slots at once, and the cluster has %d",
                partitions,
                partitions,
                slots));
  }

  /** An executor may have been lost just now, so its replacement gets the time to start. */
  static void awaitLateExecutors(SparkContext context, int partitions) {
    if (obstacle(context.getConf()).isEmpty()) {
      slots(context, partitions, System.currentTimeMillis() + START_UP_MILLIS);
    }
  }

  /** An application's first use of peers tries their links. */
  private static Optional<String> unreachable(SparkContext context, int partitions) {
    if (context.isLocal() || partitions == 1 || LINKED.contains(context)) {
      return Optional.empty();
    }
    Optional<String> fault =
        JobNames.during(
            context,
            "try the links between peers",
            () -> new PeerTransport().probe(context, partitions));
    if (fault.isEmpty()) {
      LINKED.add(context);
    }
    return fault.map(
        cause ->
            "peers cannot reach each other ("
                + cause
                + "), for which "
                + Ports.SETTING
                + " can name a range of open ports");
  }

  static Optional<String> obstacle(SparkConf conf) {
    return TaskSlots.isDynamic(conf)
        ? Optional.of("Spark runs no barrier stage under dynamic allocation")
        : Optional.empty();
  }

  /** Whether Spark encrypts its own connections, so that peers must too. */
  static boolean needsEncryption(SparkConf conf) {
    return ENCRYPTION.stream().anyMatch(key -> conf.getBoolean(key, false));
  }

  /**
   * The time to wait for a lost executor's replacement: as long as Spark waits for a silent one.
   */
  static long replacementMillis(SparkContext context) {
    return 1000 * context.getConf().getTimeAsSeconds("spark.network.timeout", "120s");
  }

  /** Waits for lost executors to be replaced. Left to itself, Spark would wait ten minutes. */
  static void awaitSlots(SparkContext context, int partitions) {
    if (slots(context, partitions, System.currentTimeMillis() + replacementMillis(context))
        < partitions) {
      throw shrunk(context, partitions);
    }
  }

  static UserException shrunk(SparkContext context, int partitions) {
    return UserException.of(
        "The cluster has shrunk to %d task slots, and %d peers need one each. Run again when"
            + " it has recovered or with --runner stages; --checkpoint and --resume keep the"
            + " work done.",
        TaskSlots.registered(context), partitions);
  }

  private static int slots(SparkContext context, int wanted, long deadline) {
    while (true) {
      int slots = TaskSlots.registered(context);
      if (slots >= wanted || context.isLocal() || System.currentTimeMillis() > deadline) {
        return slots;
      }
      try {
        Thread.sleep(100);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new IllegalStateException("interrupted while waiting for executors", e);
      }
    }
  }
}

package org.auxin.spark;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.apache.spark.SparkConf;
import org.apache.spark.SparkContext;
import org.auxin.error.UserException;

/** What a cluster must offer before {@link PeerTransport} can run on it. */
public final class PeerRequirements {
  private static final List<String> ENCRYPTION =
      List.of(
          "spark.network.crypto.enabled",
          "spark.authenticate.enableSaslEncryption",
          "spark.ssl.rpc.enabled");

  /** An application this young may still be getting its executors. */
  private static final long START_UP_MILLIS = 15_000;

  private static final long REPLACEMENT_MILLIS = 120_000;

  private PeerRequirements() {}

  /** Why peers cannot run, if they cannot. */
  public static Optional<String> obstacle(SparkContext context, int partitions) {
    Optional<String> inSettings = obstacle(context.getConf());
    if (inSettings.isPresent()) {
      return inSettings;
    }
    int slots = slots(context, partitions, context.startTime() + START_UP_MILLIS);
    return slots >= partitions
        ? Optional.empty()
        : Optional.of(
            String.format(
                Locale.ROOT,
                "%d partitions need %d task slots at once, and the cluster has %d",
                partitions,
                partitions,
                slots));
  }

  static Optional<String> obstacle(SparkConf conf) {
    if (conf.getBoolean("spark.dynamicAllocation.enabled", false)) {
      return Optional.of("Spark runs no barrier stage under dynamic allocation");
    }
    return ENCRYPTION.stream()
        .filter(key -> conf.getBoolean(key, false))
        .findFirst()
        .map(key -> key + " asks for encryption, and links between peers have none");
  }

  /** Waits for lost executors to be replaced. Left to itself, Spark would wait ten minutes. */
  static void awaitSlots(SparkContext context, int partitions) {
    if (partitions > 1) {
      int slots = slots(context, partitions, System.currentTimeMillis() + REPLACEMENT_MILLIS);
      if (slots < partitions) {
        throw UserException.of(
            "The cluster has shrunk to %d task slots, and %d peers need one each. Run again when"
                + " it has recovered or with --runner stages; --checkpoint and --resume keep the"
                + " work done.",
            slots, partitions);
      }
    }
  }

  private static int slots(SparkContext context, int wanted, long deadline) {
    while (true) {
      int slots =
          context.maxNumConcurrentTasks(context.resourceProfileManager().defaultResourceProfile());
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

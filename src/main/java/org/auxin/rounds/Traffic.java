package org.auxin.rounds;

/**
 * The costs of a runner's jobs besides the bytes of their messages.
 *
 * @param bytesBroadcast the programs, counted once for each stage and executor
 * @param networkSeconds the time in which even the busiest partition moved or awaited messages; 0
 *     while all partitions share one executor
 */
public record Traffic(long supersteps, long bytesBroadcast, double networkSeconds) {
  public static final Traffic NONE = new Traffic(0, 0, 0);

  public Traffic plus(Traffic more) {
    return new Traffic(
        supersteps + more.supersteps,
        bytesBroadcast + more.bytesBroadcast,
        networkSeconds + more.networkSeconds);
  }

  Traffic minus(Traffic less) {
    return plus(new Traffic(-less.supersteps, -less.bytesBroadcast, -less.networkSeconds));
  }

  public Bundle toBundle() {
    return new Bundle()
        .putCount("supersteps", supersteps)
        .putCount("bytesBroadcast", bytesBroadcast)
        .putNumber("networkSeconds", networkSeconds);
  }

  /** Checkpoints of earlier releases have none. */
  public static Traffic of(Bundle saved) {
    return saved.isEmpty()
        ? NONE
        : new Traffic(
            saved.count("supersteps"),
            saved.count("bytesBroadcast"),
            saved.number("networkSeconds"));
  }
}

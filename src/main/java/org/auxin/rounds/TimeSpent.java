package org.auxin.rounds;

import java.util.List;

/**
 * The average partition's use of the time of a runner's jobs, in seconds. The parts add up to the
 * time on the driver's clock.
 *
 * @param compute in the method's own steps
 * @param messages packing, sending, fetching and unpacking
 * @param waiting for a peer's message, or for the slowest partition to end the job
 * @param scheduling what even the slowest partition did not see: starting tasks, queueing for a
 *     core, and storing states
 */
public record TimeSpent(double compute, double messages, double waiting, double scheduling) {
  public static final TimeSpent NONE = new TimeSpent(0, 0, 0, 0);

  /** Of one job that took so long, from the clocks of its partitions. */
  public static TimeSpent ofJob(long nanos, List<TaskClock> clocks) {
    double compute = clocks.stream().mapToLong(clock -> clock.compute).average().orElse(0);
    double messages = clocks.stream().mapToLong(clock -> clock.messages).average().orElse(0);
    long slowest = clocks.stream().mapToLong(TaskClock::total).max().orElse(0);
    return new TimeSpent(
        compute / 1e9,
        messages / 1e9,
        Math.max(0, slowest - compute - messages) / 1e9,
        Math.max(0, nanos - slowest) / 1e9);
  }

  public double total() {
    return compute + messages + waiting + scheduling;
  }

  public TimeSpent plus(TimeSpent more) {
    return new TimeSpent(
        compute + more.compute,
        messages + more.messages,
        waiting + more.waiting,
        scheduling + more.scheduling);
  }

  TimeSpent minus(TimeSpent less) {
    return plus(new TimeSpent(-less.compute, -less.messages, -less.waiting, -less.scheduling));
  }

  double[] toArray() {
    return new double[] {compute, messages, waiting, scheduling};
  }

  static TimeSpent of(double[] parts) {
    return new TimeSpent(parts[0], parts[1], parts[2], parts[3]);
  }
}

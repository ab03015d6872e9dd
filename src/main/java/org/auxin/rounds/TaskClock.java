package org.auxin.rounds;

import java.io.Serializable;

/**
 * One partition's nanoseconds in a job, by what it did. It reads the clock a few times a superstep.
 */
public final class TaskClock implements Serializable {

  long compute;
  long messages;
  private long waiting;
  private long supersteps;

  /** Takes a superstep, and books its packing and unpacking apart from the rest. */
  public void step(Worker worker, SuperstepContext context) {
    long start = System.nanoTime();
    worker.step(context);
    long packing = context.packingNanos();
    compute += System.nanoTime() - start - packing;
    messages += packing;
    supersteps++;
  }

  public void addMessages(long nanos) {
    messages += nanos;
  }

  public void addWaiting(long nanos) {
    waiting += nanos;
  }

  public void add(TaskClock earlier) {
    compute += earlier.compute;
    messages += earlier.messages;
    waiting += earlier.waiting;
    supersteps += earlier.supersteps;
  }

  public long supersteps() {
    return supersteps;
  }

  /** The time spent moving messages and waiting for them. */
  public double idleSeconds() {
    return (double) (messages + waiting) / 1e9;
  }

  long total() {
    return compute + messages + waiting;
  }
}

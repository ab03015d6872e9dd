package org.auxin.rounds;

/**
 * The demand of one round of a job on some number of workers.
 *
 * @param computing the seconds of each worker's own arithmetic
 * @param bytes those that each worker sends
 * @param hops the exchanges of messages, one after another
 * @param stages the Spark stages, each of which starts a task for every worker
 * @param fixed the seconds that depend on none of these, such as the driver's
 */
public record Demand(
    int workers, double computing, double bytes, double hops, double stages, double fixed) {
  public double seconds(SpeedUp.Overhead overhead) {
    return computing + network(overhead) + stages * workers * overhead.task() + fixed;
  }

  public double network(SpeedUp.Overhead overhead) {
    return hops * overhead.hop() + bytes * overhead.perByte();
  }

  /**
   * A worker's time by Amdahl's law: a part that every worker repeats, and a part that they share.
   */
  public record Computing(double repeated, double shared) {
    /** Through two measurements of a worker's time. Noise cannot make either part negative. */
    public static Computing through(int few, double onFew, int many, double onMany) {
      double shared = (onFew - onMany) / (1.0 / few - 1.0 / many);
      double bounded = Math.max(0, Math.min(shared, onMany * many));
      return new Computing(Math.max(0, onMany - bounded / many), bounded);
    }

    public double on(int workers) {
      return repeated + shared / workers;
    }
  }

  /** The power of a size that a cost grows with, from two measurements, within bounds. */
  public static double exponent(double costRatio, double sizeRatio, double least, double most) {
    double power = Math.log(costRatio) / Math.log(sizeRatio);
    return Double.isNaN(power) ? least : Math.max(least, Math.min(most, power));
  }

  /** The share of a vector that leaves each of so many workers, when each owns a slice of it. */
  public static double foreignShare(int workers) {
    return (workers - 1.0) / workers;
  }
}

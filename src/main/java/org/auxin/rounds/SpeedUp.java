package org.auxin.rounds;

/**
 * The time of one ParMAC round on P workers (Carreira-Perpiñán and Alizadeh, section 5.1). With one
 * ring, no cost of a visit and a free runner, {@link #seconds} is the paper's equations 9 and 10,
 * and {@link #of} is equation 12. Beyond the longest ring, a lap's P hops become the hops of one
 * ring, and the submodels are shared among that ring's partitions alone.
 *
 * @param rows the paper's N
 */
public record SpeedUp(long rows, RingShape ring, Work work, Overhead overhead) {
  /** A round's collectives besides the ring: the Z step, and judging the model. */
  private static final int COLLECTIVES = 2;

  /**
   * The method's own times, in seconds.
   *
   * @param submodel for one submodel to learn from one row in one lap: t_r^W
   * @param visit to fetch one row for a visiting group, whatever the group's size
   * @param coordinates for all else that a round does with one row: M t_r^Z
   * @param fixed of a round on one worker, however few the rows: its jobs, and the driver's work
   */
  public record Work(double submodel, double visit, double coordinates, double fixed) {}

  /**
   * The runner's times, in seconds.
   *
   * @param hop one more superstep
   * @param task one more task in a stage
   * @param perByte one more byte in a message; t_c^W is this for a submodel's bytes
   * @param stagePerHop whether each hop starts new tasks
   */
  public record Overhead(double hop, double task, double perByte, boolean stagePerHop) {}

  /** T(1) over T(P). */
  public double of(int workers) {
    return seconds(1) / seconds(workers);
  }

  public double seconds(int workers) {
    return computing(workers) + communicating(workers) + work.fixed;
  }

  /** Equation 7, and the first term of equation 8. */
  public double computing(int workers) {
    double visit = ring.largestGroup(workers) * work.submodel + work.visit;
    return (double) rows / workers * (work.coordinates + ring.laps() * ring.hops(workers) * visit);
  }

  /**
   * The rest of equation 8, and what the runner spends on more hops and tasks than one worker's.
   */
  public double communicating(int workers) {
    if (workers == 1) {
      return 0;
    }
    int hops = COLLECTIVES * Collectives.levels(workers);
    int hopsAlone = COLLECTIVES + ring.laps();
    double bytes = 0;
    if (ring.laps() > 0) {
      hops += ring.laps() * ring.hops(workers) + (ring.rings(workers) > 1 ? 1 : 0);
      bytes =
          (ring.laps() + 1.0)
              * ring.hops(workers)
              * ring.largestGroup(workers)
              * (double) ring.submodelBytes();
    }
    int stages = overhead.stagePerHop ? hops : COLLECTIVES + Math.min(1, ring.laps());
    return bytes * overhead.perByte
        + (hops - hopsAlone) * overhead.hop
        + stages * (workers - 1.0) * overhead.task;
  }

  /** The fastest count up to {@code most}; of equals, the smallest. */
  public int best(int most) {
    int best = 1;
    for (int workers = 2; workers <= most; workers++) {
      if (seconds(workers) < seconds(best)) {
        best = workers;
      }
    }
    return best;
  }
}

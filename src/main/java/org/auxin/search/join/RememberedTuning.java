package org.auxin.search.join;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.auxin.search.ivf.CellDirectory;

/**
 * The tuning that an index got when it was built, on some of its own rows that its centroids had
 * not seen. It suits queries that are like those rows, and those are told by how far their k-th
 * neighbours lie.
 */
public final class RememberedTuning {
  /**
   * The rows that an index is tuned on, if it has three times as many, and the neighbours of each.
   */
  public static final int QUERIES = 1500;

  public static final int K = 100;

  /**
   * The shares of the sample beyond the distances at which queries are counted, and by how much
   * theirs may differ.
   */
  private static final double[] SHARES = {0.5, 0.05};

  private static final double[] TOLERANCES = {0.08, 0.04};

  private final CellDirectory directory;
  private final Evidence evidence;
  private final Map<List<Number>, Setting> settings = new ConcurrentHashMap<>();

  /**
   * The tuning for one k and recall.
   *
   * @param marks the distances of the k-th neighbour that half of the sample exceeds, and a
   *     twentieth
   */
  public record Setting(RecallTuner tuner, RecallTuner.Point point, double[] marks) {

    /** Settings for other recalls. Searches share the tuner, which serves one thread. */
    public synchronized List<RecallTuner.Point> curve(int k) {
      return tuner.curve(k);
    }

    /**
     * Whether so many queries, of which so many have their k-th neighbour beyond each mark, are
     * like the sample.
     */
    public boolean suits(long queries, long[] beyond) {
      for (int i = 0; i < marks.length; i++) {
        double chance = 2 * Math.sqrt(SHARES[i] * (1 - SHARES[i]) / (double) queries);
        if (Math.abs((double) beyond[i] / (double) queries - SHARES[i]) > TOLERANCES[i] + chance) {
          return false;
        }
      }
      return true;
    }
  }

  public RememberedTuning(CellDirectory directory, Evidence evidence) {
    this.directory = directory;
    this.evidence = evidence;
  }

  /** The setting, unless the sample is too small or too shallow to tell it. */
  public Optional<Setting> of(int k, double recall) {
    if (k > evidence.k() || 2 * evidence.count() < RecallSample.size(recall, k)) {
      return Optional.empty();
    }
    return Optional.of(
        settings.computeIfAbsent(List.of(k, recall), unused -> tune(evidence.nearest(k), recall)));
  }

  /** For each mark, the queries of a table whose last neighbour lies beyond it. */
  public static long[] countBeyond(NeighbourTable table, double[] marks) {
    return Arrays.stream(marks)
        .mapToLong(
            mark ->
                Arrays.stream(last(table.starts(), table.distances()))
                    .filter(distance -> distance > mark)
                    .count())
        .toArray();
  }

  private Setting tune(Evidence nearest, double recall) {
    double[] last = last(nearest.starts(), nearest.distances());
    Arrays.sort(last);
    RecallTuner tuner = new RecallTuner(directory, nearest);
    return new Setting(
        tuner,
        tuner.tune(recall, nearest.k()),
        Arrays.stream(SHARES).map(share -> last[(int) ((1 - share) * last.length)]).toArray());
  }

  private static double[] last(int[] starts, double[] distances) {
    return IntStream.range(1, starts.length)
        .filter(end -> starts[end] > starts[end - 1])
        .mapToDouble(end -> distances[starts[end] - 1])
        .toArray();
  }
}

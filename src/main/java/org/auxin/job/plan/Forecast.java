package org.auxin.job.plan;

import java.io.PrintWriter;
import java.util.Comparator;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.IntStream;

/** The predicted time of a job on any number of workers. */
public interface Forecast {
  int MAX_WORKERS = 1024;

  /** The seconds of a round, an epoch or a search. */
  double seconds(int workers);

  /** Prints the prediction, and what it rests on. */
  void print(PrintWriter out);

  /** The fewest workers that take the least time. */
  default int best() {
    return IntStream.rangeClosed(1, MAX_WORKERS)
        .boxed()
        .min(Comparator.comparingDouble(this::seconds))
        .orElseThrow();
  }

  /** The worker counts to show: the powers of two, the best and one more. */
  default SortedSet<Integer> counts(int asked) {
    SortedSet<Integer> counts = new TreeSet<>(List.of(best(), asked));
    for (int count = 1; count <= MAX_WORKERS; count *= 2) {
      counts.add(count);
    }
    return counts;
  }
}

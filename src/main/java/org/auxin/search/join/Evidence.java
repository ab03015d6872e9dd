package org.auxin.search.join;

import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.auxin.math.DoubleVectors;
import org.auxin.math.Varints;
import org.auxin.rounds.Bundle;
import org.auxin.search.VectorBlock;
import org.auxin.search.ivf.CellDirectory;

/**
 * The true neighbours of a sample of queries, each with what it takes to find it. This tells the
 * recall of any {@link Probing}, so no setting has to be tried.
 *
 * @param k the neighbours that each query asked for
 * @param starts where each query's neighbours start, nearest first, and at the end their number
 * @param reverse in a self-join, the costs at which the neighbours find the queries
 * @param shortRanks the rank of each neighbour in the first pass; empty if there is none
 * @param queries a few of the queries, on which the work of a setting is counted
 */
public record Evidence(
    int k,
    int[] starts,
    double[] distances,
    ProbeCosts forward,
    ProbeCosts reverse,
    int[] shortRanks,
    VectorBlock queries)
    implements Serializable {
  /** The rank of a neighbour that is beyond every shortlist worth having. */
  static final int UNRANKED = Integer.MAX_VALUE;

  private static final int WORK_QUERIES = 96;

  /** The evidence of queries that find their neighbours by themselves, and in one pass. */
  public static Evidence of(CellDirectory directory, VectorBlock sample, TrueNeighbours truth) {
    NeighbourTable lists = truth.lists();
    return new Evidence(
        truth.k(),
        lists.starts(),
        lists.distances(),
        ProbeCosts.forward(directory, sample, truth),
        ProbeCosts.never(lists.ids().length),
        new int[0],
        sample.slice(0, Math.min(WORK_QUERIES, sample.count())));
  }

  public Evidence withReverse(ProbeCosts costs) {
    return new Evidence(k, starts, distances, forward, costs, shortRanks, queries);
  }

  public Evidence withShortRanks(int[] ranks) {
    return new Evidence(k, starts, distances, forward, reverse, ranks, queries);
  }

  /** The number of queries in the sample. */
  public int count() {
    return starts.length - 1;
  }

  /** The evidence for fewer neighbours. */
  public Evidence nearest(int fewer) {
    int[] places =
        IntStream.range(0, count())
            .flatMap(query -> IntStream.range(starts[query], starts[query + 1]).limit(fewer))
            .toArray();
    int[] shorter = new int[starts.length];
    for (int query = 0; query < count(); query++) {
      shorter[query + 1] = shorter[query] + Math.min(fewer, starts[query + 1] - starts[query]);
    }
    return new Evidence(
        fewer,
        shorter,
        Arrays.stream(places).mapToDouble(at -> distances[at]).toArray(),
        forward.select(places),
        reverse.select(places),
        shortRanks.length == 0
            ? shortRanks
            : Arrays.stream(places).map(at -> shortRanks[at]).toArray(),
        queries);
  }

  /** The names are a stored format. It has no room for reverse costs. */
  public Bundle toBundle() {
    return new Bundle()
        .putCount("k", k)
        .put("starts", starts)
        .put("distances", DoubleVectors.rounded(distances))
        .put("budgets", forward.budgets())
        .put("groupRanks", Varints.pack(forward.groupRanks()))
        .put("shortRanks", Varints.pack(shortRanks))
        .put("queries", queries.toBundle());
  }

  public static Evidence of(Bundle bundle) {
    float[] budgets = bundle.floats("budgets");
    return new Evidence(
        bundle.integer("k"),
        bundle.ints("starts"),
        DoubleVectors.widened(bundle.floats("distances")),
        new ProbeCosts(budgets, new int[budgets.length], Varints.ints(bundle.bytes("groupRanks"))),
        ProbeCosts.never(budgets.length),
        Varints.ints(bundle.bytes("shortRanks")),
        VectorBlock.of(bundle.part("queries")));
  }
}

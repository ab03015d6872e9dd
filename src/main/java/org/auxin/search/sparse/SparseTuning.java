package org.auxin.search.sparse;

import java.util.Arrays;
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;
import org.auxin.math.DoubleVectors;
import org.auxin.search.Cutoff;
import org.auxin.search.join.NeighbourTable;
import org.auxin.search.join.RecallSample;

/** The effort of a sparse search, and the recall that it has on a sample. */
public record SparseTuning(Effort effort, double recall) {
  public static final SparseTuning EXACT = new SparseTuning(Effort.EXACT, 1);

  /**
   * A row beyond the radius stands in for a missing pair if it lies within this share of the way to
   * a row that has nothing in common.
   */
  private static final double NEAR_MISS = 0.25;

  /** The effort is chosen with so many standard errors of the recall to spare. */
  private static final double SPARE_ERRORS = 1;

  /**
   * The number of queries to sample. Those of sparse rows differ more in their recalls than dense
   * ones do.
   */
  public static int sampleSize(double recall, Cutoff cutoff) {
    return RecallSample.size(recall, cutoff) * (cutoff.hasRadius() ? 1 : 2);
  }

  /**
   * The true neighbours of a sample in one shard. Each one's tag is the first step of the ladder of
   * efforts that finds it, or a row as near.
   *
   * @param areOwn whether the queries are rows of the base, which are not their own neighbours
   */
  public static NeighbourTable evidence(
      SparseBlock base, SparseBlock sample, boolean areOwn, Cutoff cutoff) {
    SparseShard shard = new SparseShard(base);
    List<Effort> ladder = Effort.ladder(base.metric());
    int[] starts = new int[sample.count() + 1];
    LongStream.Builder ids = LongStream.builder();
    DoubleStream.Builder distances = DoubleStream.builder();
    LongStream.Builder steps = LongStream.builder();
    for (int query = 0; query < sample.count(); query++) {
      double apart = base.distance(0, sample.squares()[query], sample.squares()[query]);
      Cutoff wider = cutoff.forTuning();
      Cutoff own =
          new Cutoff(
              wider.k(),
              wider.always(),
              cutoff.hasRadius()
                  ? cutoff.within() + NEAR_MISS * Math.max(0, apart - cutoff.within())
                  : wider.within());
      NeighbourTable truth = shard.neighbours(sample, query, own, areOwn, Effort.EXACT);
      int[] found = new int[truth.ids().length];
      Arrays.fill(found, ladder.size() - 1);
      for (int step = 0, missing = found.length; missing > 0 && step < ladder.size() - 1; step++) {
        missing -=
            mark(
                truth.distances(),
                shard.neighbours(sample, query, own, areOwn, ladder.get(step)).distances(),
                found,
                step);
      }
      Arrays.stream(truth.ids()).forEach(ids);
      Arrays.stream(truth.distances()).forEach(distances);
      Arrays.stream(found).forEach(steps::add);
      starts[query + 1] = starts[query] + found.length;
    }
    return new NeighbourTable(
        sample.names().ids,
        starts,
        ids.build().toArray(),
        distances.build().toArray(),
        steps.build().toArray());
  }

  /** The least effort that reaches a recall, by the merged evidence of all shards. */
  public static SparseTuning of(
      NeighbourTable evidence, SparseBlock queries, Cutoff cutoff, double recall) {
    RecallSample sample =
        new RecallSample(evidence.starts(), evidence.distances(), cutoff.within());
    sample.setApart(queries.names().attributes);
    float[] costs =
        DoubleVectors.rounded(Arrays.stream(evidence.tags()).asDoubleStream().toArray());
    float step = sample.budget(costs, recall, SPARE_ERRORS);
    return new SparseTuning(
        Effort.ladder(queries.metric()).get((int) step), sample.recall(costs, step));
  }

  OptionalDouble measured() {
    return effort.isExact() ? OptionalDouble.empty() : OptionalDouble.of(recall);
  }

  /**
   * Notes a step for each true neighbour whose distance it is the first to find, and returns their
   * number.
   */
  private static int mark(double[] truth, double[] found, int[] steps, int step) {
    int marked = 0;
    for (int at = 0, next = 0; at < truth.length && next < found.length; at++) {
      if (truth[at] == found[next]) {
        next++;
        marked += steps[at] > step ? 1 : 0;
        steps[at] = Math.min(steps[at], step);
      }
    }
    return marked;
  }
}

package org.auxin.spark.search;

import java.util.List;
import java.util.Map;
import org.auxin.error.UserException;
import org.auxin.report.Numbers;
import org.auxin.search.Cutoff;
import org.auxin.search.Metric;
import org.auxin.search.join.GroupAudit;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.jspecify.annotations.Nullable;

/**
 * The one way into a search of rows that have no stored index. It picks the search that suits them:
 * within groups, of sparse rows, or of dense vectors.
 */
public record Search(double recall, SearchContext job) {
  /** A group is audited in one task, which takes so many shards' bytes of its rows. */
  private static final int AUDITED_SHARDS = 4;

  /**
   * Each query's neighbours or, with no queries, each row's among the others, as packed {@link
   * NeighbourTable}s that are computed and cached.
   */
  public Blocks<byte[]> neighbours(Vectors base, @Nullable Vectors queries, Cutoff cutoff) {
    if (isGrouped(base)) {
      return new GroupedSearch(recall, job).neighbours(base, queries, cutoff);
    }
    if (base.sparse()) {
      return new SparseSearch(recall, job).neighbours(base, queries, cutoff);
    }
    NeighbourSearch search = new NeighbourSearch(cutoff, recall, job);
    return queries == null ? search.selfJoin(base) : search.join(base, queries);
  }

  /**
   * Refuses dense rows in many partitions if a few of those show that the executors' disks cannot
   * hold them.
   */
  public static void requireRoom(Vectors rows, SearchContext job) {
    // Blank rows are still among them, which no other metric would take.
    ShuffleVolume.before(
        new Vectors(rows.pieces(), rows.width(), Metric.L2, rows.side(), false), job);
  }

  /**
   * For every row, its id and the least id of the connected set of rows that lie within a distance,
   * computed and cached.
   */
  public Blocks<long[]> components(UsableRows input, double within) {
    long rows = input.count() + input.blank();
    int partitions = job.partitionsFor(64.0 * (double) rows);
    Blocks<Map.Entry<Integer, long[]>> links =
        input.count() == 0
            ? Blocks.of(job.context(), List.of(), 1)
            : links(input.rows(), within, partitions);
    Blocks<long[]> components = new ConnectedComponents(partitions, job).of(links, input.ids());
    job.passing().free();
    job.metrics().queries = rows;
    return components;
  }

  /**
   * The dropped rows of the sets that some rows' attributes name, as {@link GroupAudit} takes them.
   * They are yet to be computed.
   *
   * @param skipsLarge whether a set that is too large for a task is left out, and not refused
   */
  public Blocks<List<GroupAudit.Dropped>> audit(
      Vectors rows, double within, boolean chains, boolean traced, boolean skipsLarge) {
    double most = AUDITED_SHARDS * (double) job.sizes().shardBytes();
    RowGroups sets = RowGroups.of(rows, null, (bytes, total) -> bytes > most, false, job);
    if (!skipsLarge && !sets.large().isEmpty()) {
      throw UserException.of(
          "One group of duplicates takes %s, and --matches, --no-chains, --against and the choice of the row to keep take groups of up to %s. Lower --within, or first remove the exact copies with --within 0 alone.",
          Numbers.bytes(sets.large().get(0).bytes()), Numbers.bytes(most));
    }
    GroupAudit.Rules rules =
        new GroupAudit.Rules(
            GroupedSearch.local(rows, rows.side(), job),
            rows.metric().inner(within),
            recall,
            chains,
            traced);
    return sets.inTasks(some -> Iterators.map(some, set -> GroupAudit.of(set.base(), rules)));
  }

  Blocks<Map.Entry<Integer, long[]>> links(Vectors rows, double within, int partitions) {
    if (isGrouped(rows)) {
      return new GroupedSearch(recall, job).links(rows, within, partitions);
    }
    return rows.sparse()
        ? new SparseSearch(recall, job).links(rows, within, partitions)
        : new DuplicateSearch(within, recall, job).links(rows, partitions);
  }

  private static boolean isGrouped(Vectors rows) {
    AttributeTable attributes = rows.attributes();
    return attributes != null && attributes.grouped();
  }
}

package org.auxin.spark.search;

import java.io.Serializable;
import java.util.Optional;
import java.util.stream.IntStream;
import org.auxin.search.join.NeighbourTable;
import org.auxin.search.join.RememberedTuning;
import org.auxin.search.join.SearchMetrics;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Shared;
import org.auxin.spark.rows.RowBlocks;

/**
 * A search by the tuning that an index remembers. One Spark job reads the queries, counts them,
 * searches, and finds out whether they are like the rows that the index was tuned on.
 */
record RememberedSearch(Calibration calibration, RememberedTuning.Setting setting) {

  /**
   * The statistics of some queries, and how many of some results lie beyond the setting's marks.
   */
  private record Tally(VectorStatistics queries, long[] beyond) implements Serializable {
    Tally plus(Tally other) {
      return new Tally(
          queries.plus(other.queries),
          IntStream.range(0, beyond.length).mapToLong(i -> beyond[i] + other.beyond[i]).toArray());
    }
  }

  /** The cached neighbours of some cached queries, or nothing if the tuning does not suit them. */
  Optional<Blocks<byte[]>> of(Vectors queries) {
    SearchContext job = calibration.job();
    Blocks<byte[]> tables = search(queries).cache("neighbours", job.results());
    double[] marks = setting.marks();
    Tally none = new Tally(VectorStatistics.none(queries.width(), 0, 1), new long[marks.length]);
    Blocks<Tally> tallies =
        tables
            .map(
                table ->
                    new Tally(
                        none.queries,
                        RememberedTuning.countBeyond(NeighbourTable.unpack(table), marks)))
            .union(VectorStatistics.parts(queries, 0, 1).map(part -> new Tally(part, none.beyond)));
    Tally tally = job.phase(SearchMetrics.SEARCH, () -> tallies.reduce(Tally::plus).orElse(none));
    job.passing().free();
    if (tally.queries.rows() > 0 && !setting.suits(tally.queries.rows(), tally.beyond)) {
      tables.release();
      job.note(
          "The queries' neighbours lie at other distances than those of the index's own rows, so the search is tuned on them and repeated.");
      return Optional.empty();
    }
    tally.queries.asQueries(queries, job);
    calibration.adopt(setting.point(), SearchMetrics.Basis.REMEMBERED);
    job.metrics().curve = () -> setting.curve(calibration.k());
    return Optional.of(tables);
  }

  private Blocks<byte[]> search(Vectors queries) {
    SearchContext job = calibration.job();
    IvfIndex index = calibration.index();
    ShuffleVolume volume = ShuffleVolume.ofFloats(queries.width(), job);
    NeighbourStages stages =
        new NeighbourStages(index, setting.point(), calibration.cutoff(), volume, job);
    Shared<IndexReplica> replica = index.replica();
    // The queries are not counted yet, so each of their partitions is taken to be as large as a
    // shard.
    return replica != null
        ? stages.inPlace(replica, queries.moved(RowBlocks::onEveryCore))
        : stages.join(
            queries,
            queries.pieces().partitions()
                * (double) job.sizes().shardBytes()
                / (volume.rowBytes() + 32.0 * calibration.k()));
  }
}

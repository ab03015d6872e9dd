package org.auxin.spark.search;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.math.IntList;
import org.auxin.math.LongIndex;
import org.auxin.search.Attributes;
import org.auxin.search.SearchRows;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rdd.Shared;
import org.jspecify.annotations.Nullable;

/**
 * The rows of one or two sides, gathered by the group in their attributes. Rows that have no
 * attributes are left out. Small groups share partitions, others have one to themselves, and those
 * that are too much for one task are spread over several.
 *
 * @param shared the partitions before the first large group's
 */
record RowGroups(Blocks<Piece> pieces, int shared, List<Large> large, int width) {
  /** A group with this share of all rows, or of a shard, gets a partition of its own. */
  private static final int SHARE_OF_ALL = 64;

  private static final int SHARE_OF_SHARD = 16;

  /** A sparse row and its index take about this many times the bytes of its non-zeros. */
  private static final int SPARSE_GROWTH = 3;

  /** Some rows of the base, or of the queries. */
  record Piece(boolean asks, SearchRows rows) implements Serializable {}

  /** A group's rows of each side, in order of id. */
  record Group(SearchRows base, SearchRows queries) {}

  /** A group that is spread over some partitions. */
  record Large(double bytes, int[] partitions) {}

  /** Tells from a group's bytes and those of all rows whether it is large. */
  interface Limit {
    boolean isExceededBy(double bytes, double total);
  }

  /**
   * Plans the move of some cached sides.
   *
   * @param movesLarge whether the large groups move, or are left out
   */
  static RowGroups of(
      Vectors base, @Nullable Vectors queries, Limit limit, boolean movesLarge, SearchContext job) {
    Blocks<Piece> own = base.rows().map(rows -> new Piece(false, rows));
    Blocks<Piece> all =
        queries == null ? own : own.union(queries.rows().map(rows -> new Piece(true, rows)));
    Sizes sizes =
        job.phase("read", () -> sizes(all, base.sparse() ? 0 : Float.BYTES * base.width(), job));
    double total = (double) sizes.total;
    List<Map.Entry<Long, Long>> notable =
        sizes.notable.entrySet().stream()
            .filter(group -> isNotable(group.getValue(), sizes.total, job.sizes().shardBytes()))
            .sorted(Map.Entry.<Long, Long>comparingByValue().reversed())
            .toList();
    // The largest tasks come first, and the partitions that small groups share after them.
    Map<Long, int[]> places = new HashMap<>();
    notable.stream()
        .filter(group -> !limit.isExceededBy((double) group.getValue(), total))
        .forEach(group -> places.put(group.getKey(), new int[] {places.size()}));
    int first = places.size();
    int hashed =
        job.partitionsFor(2 * (total - notable.stream().mapToDouble(Map.Entry::getValue).sum()));
    int next = first + hashed;
    List<Large> large = new ArrayList<>();
    for (Map.Entry<Long, Long> group : notable) {
      if (!places.containsKey(group.getKey())) {
        int[] run =
            IntStream.range(
                    next, next + (movesLarge ? job.partitionsFor((double) group.getValue()) : 0))
                .toArray();
        places.put(group.getKey(), run);
        large.add(new Large((double) group.getValue(), run));
        next += run.length;
      }
    }
    Shared<Map<Long, int[]>> known = job.share(places);
    Blocks<Piece> moved =
        all.send(
            piece ->
                Iterators.map(
                    piece.rows.split(
                        row -> partitionOf(piece.rows, row, known.get(), first, hashed)),
                    sent -> Map.entry(sent.getKey(), new Piece(piece.asks, sent.getValue()))),
            next,
            job.scratch());
    return new RowGroups(moved, first + hashed, large, base.width());
  }

  /** What a task makes of its groups, for all groups that are not large. */
  <R> Blocks<R> inTasks(Blocks.Step<Iterator<Group>, Iterator<R>> work) {
    int features = width;
    return picked(IntStream.range(0, shared).toArray())
        .mapPartitions((partition, own) -> work.apply(groups(Iterators.toList(own), features)));
  }

  /** A large group's rows of one side, as a side of their own. */
  Vectors side(Large group, Vectors whole, boolean asks) {
    return whole
        .like(
            picked(group.partitions)
                .flatMap(
                    piece ->
                        Stream.of(piece)
                            .filter(some -> some.asks == asks)
                            .map(some -> some.rows.block())
                            .iterator()))
        .under(Objects.requireNonNull(whole.attributes()).ungrouped());
  }

  private Blocks<Piece> picked(int[] partitions) {
    return pieces.picking(
        Arrays.stream(partitions).mapToObj(partition -> new int[] {partition}).toList());
  }

  private static boolean hasGroup(SearchRows rows, int row) {
    return Objects.requireNonNull(rows.attributes()).size(row) > 0;
  }

  private static int partitionOf(
      SearchRows rows, int row, Map<Long, int[]> places, int first, int hashed) {
    if (!hasGroup(rows, row)) {
      return -1;
    }
    long group = rows.attribute(row, Attributes.GROUP);
    int[] own = places.get(group);
    return own == null
        ? first + LongIndex.partitionOf(group, hashed)
        : own.length == 0 ? -1 : own[LongIndex.partitionOf(rows.ids()[row], own.length)];
  }

  private static Iterator<Group> groups(List<Piece> pieces, int width) {
    LongIndex keys = new LongIndex(0);
    List<IntList[]> members = new ArrayList<>();
    SearchRows[] sides = new SearchRows[2];
    for (int side = 0; side < sides.length; side++) {
      boolean asks = side == 1;
      sides[side] =
          SearchRows.joined(
              pieces.stream().filter(piece -> piece.asks == asks).map(Piece::rows).toList(), width);
      for (int row = 0; row < sides[side].count(); row++) {
        int group = keys.add(sides[side].attribute(row, Attributes.GROUP));
        if (group == members.size()) {
          members.add(new IntList[] {new IntList(), new IntList()});
        }
        members.get(group)[side].add(row);
      }
    }
    return members.stream()
        .map(
            rows ->
                new Group(sides[0].select(rows[0].toArray()), sides[1].select(rows[1].toArray())))
        .iterator();
  }

  /** The bytes of all rows, and of each group that may be notable among them. */
  private record Sizes(long total, TreeMap<Long, Long> notable) implements Serializable {
    Sizes plus(Sizes other) {
      notable.putAll(other.notable);
      return new Sizes(total + other.total, notable);
    }
  }

  private static boolean isNotable(long bytes, long total, long shardBytes) {
    return bytes * SHARE_OF_ALL >= total || bytes * SHARE_OF_SHARD >= shardBytes;
  }

  /** A dense row takes the given bytes; for sparse rows those are 0. */
  private static Sizes sizes(Blocks<Piece> pieces, int rowBytes, SearchContext job) {
    int partitions = Math.max(1, pieces.partitions());
    long shardBytes = job.sizes().shardBytes();
    return pieces
        .send(
            piece -> {
              Map<Long, Long> sums = new HashMap<>();
              for (int row = 0; row < piece.rows.count(); row++) {
                if (hasGroup(piece.rows, row)) {
                  sums.merge(
                      piece.rows.attribute(row, Attributes.GROUP),
                      rowBytes > 0
                          ? rowBytes
                          : SPARSE_GROWTH * piece.rows.block().rows().row(row).bytes(),
                      Long::sum);
                }
              }
              IdMessages messages = new IdMessages(partitions);
              sums.forEach(messages::addValue);
              return messages.finish();
            },
            partitions,
            job.scratch())
        .perPartition(
            (partition, messages) -> {
              Map<Long, Long> sums = new HashMap<>();
              messages.forEachRemaining(
                  pairs ->
                      IntStream.range(0, pairs.length / 2)
                          .forEach(i -> sums.merge(pairs[2 * i], pairs[2 * i + 1], Long::sum)));
              long total = sums.values().stream().mapToLong(Long::longValue).sum();
              sums.values().removeIf(bytes -> !isNotable(bytes, total, shardBytes));
              return new Sizes(total, new TreeMap<>(sums));
            })
        .reduce(Sizes::plus)
        .orElseThrow();
  }
}

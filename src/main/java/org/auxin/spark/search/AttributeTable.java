package org.auxin.spark.search;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.catalyst.InternalRow;
import org.auxin.error.UserException;
import org.auxin.math.IntList;
import org.auxin.math.LongIndex;
import org.auxin.search.Attributes;
import org.auxin.search.BadRowException;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.ChangedRowsException;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rdd.Scratch;
import org.jspecify.annotations.Nullable;

/**
 * The {@link Attributes} of one side's rows, shared out by the hashes of their ids. Whatever holds
 * rows asks for theirs, so no vector has to move to meet them.
 *
 * @param rows the number of rows that it has
 * @param excluded the number of ids that they exclude, in all
 * @param grouped whether neighbours must be of one group
 * @param restricting whether there are labels or excluded ids
 * @param scratch holds the table and the shuffles that ask it
 */
public record AttributeTable(
    Blocks<Part> parts,
    String side,
    long rows,
    long excluded,
    boolean grouped,
    boolean restricting,
    Scratch scratch) {
  private static final int ROWS_AT_ONCE = 1 << 18;

  /** Some rows' attributes. */
  record Part(long[] ids, Attributes values) implements Serializable {
    Part select(int[] rows) {
      return new Part(
          Arrays.stream(rows).mapToLong(row -> ids[row]).toArray(), values.select(rows));
    }
  }

  /**
   * Builds and caches a table.
   *
   * @param fields longs: a row's id and then its attributes, which end at the first null
   * @param pairs longs: a row's id and an id that it excludes; or else null
   */
  public static AttributeTable of(
      Dataset<?> fields,
      @Nullable Dataset<?> pairs,
      String side,
      boolean grouped,
      boolean restricting,
      SearchContext job) {
    JavaRDD<InternalRow> given = fields.queryExecution().toRdd().toJavaRDD();
    int count = Math.max(given.getNumPartitions(), job.context().defaultParallelism());
    Scratch scratch = job.results();
    Blocks<Part> dealt =
        Blocks.of(given, own -> Iterators.chunks(own, AttributeTable::read))
            .send(part -> byId(part, count), count, scratch);
    Blocks<long[]> exclusions =
        pairs == null
            ? Blocks.numbers(job.context(), count).map(partition -> new long[0])
            : Blocks.deliver(
                Blocks.of(
                    pairs.queryExecution().toRdd().toJavaRDD(),
                    own ->
                        Iterators.flatMap(
                            Iterators.chunks(own, rest -> pairs(rest, count)), IdMessages::finish)),
                count,
                scratch);
    Blocks<Part> parts =
        dealt
            .zipPartitions(exclusions, (own, ids) -> List.of(joined(own, ids, side)).iterator())
            .cache("attributes of " + side, scratch);
    long[] totals = job.phase("read", () -> totals(parts));
    return new AttributeTable(
        parts, side, totals[0], totals[1] - 2 * totals[0], grouped, restricting, scratch);
  }

  /** The number of rows that have a value in a place. */
  public long count(int place, long value) {
    return parts
        .map(
            part ->
                IntStream.range(0, part.ids.length)
                    .filter(row -> part.values.get(row, place) == value)
                    .count())
        .reduce(Long::sum)
        .orElse(0L);
  }

  /** The table for a search within one group, if that has conditions left. */
  @Nullable AttributeTable ungrouped() {
    return restricting
        ? new AttributeTable(parts, side, rows, excluded, false, true, scratch)
        : null;
  }

  /** The table without some ids. */
  AttributeTable without(Blocks<long[]> ids) {
    int count = parts.partitions();
    Blocks<Part> rest =
        parts.zipPartitions(
            ids.send(some -> IdMessages.byId(some, count), count, scratch),
            (own, messages) -> {
              LongIndex gone = new LongIndex(0);
              messages.forEachRemaining(some -> Arrays.stream(some).forEach(gone::add));
              return Iterators.map(
                  own,
                  part ->
                      part.select(
                          IntStream.range(0, part.ids.length)
                              .filter(row -> gone.find(part.ids[row]) < 0)
                              .toArray()));
            });
    return new AttributeTable(rest, side, totals(rest)[0], excluded, grouped, restricting, scratch);
  }

  /** The attributes of a few ids, for the driver. */
  Attributes of(long[] ids) {
    return attach(Blocks.of(parts.context(), List.of(ids), 1), some -> some, (some, found) -> found)
        .collect()
        .get(0);
  }

  /**
   * Gives each value the attributes of its ids, in their order. An id that the table lacks has
   * none. The values are read twice.
   */
  <T, R> Blocks<R> attach(
      Blocks<T> values, Blocks.Step<T, long[]> ids, Blocks.Join<T, Attributes, R> join) {
    int count = parts.partitions();
    String name = side;
    Blocks<Map.Entry<Integer, Question>> questions =
        values.mapPartitions(
            (partition, own) ->
                Iterators.flatMap(
                    own,
                    value ->
                        Iterators.map(
                            IdMessages.byId(ids.apply(value), count),
                            sent ->
                                Map.entry(
                                    sent.getKey(), new Question(partition, sent.getValue())))));
    Blocks<Map.Entry<Integer, Part>> answers =
        parts.zipPartitions(
            Blocks.deliver(questions, count, scratch),
            (own, asked) -> {
              Lookup known = new Lookup(own);
              return Iterators.map(
                  asked,
                  question ->
                      Map.entry(question.from, new Part(question.ids, known.of(question.ids))));
            });
    return values.zipPartitions(
        Blocks.deliver(answers, values.partitions(), scratch),
        (own, answered) -> {
          Lookup known = new Lookup(answered);
          return Iterators.map(
              own,
              value -> {
                long[] wanted = ids.apply(value);
                if (Arrays.stream(wanted).anyMatch(id -> known.places.find(id) < 0)) {
                  throw new ChangedRowsException(name, "Write them to storage first.");
                }
                return join.of(value, known.of(wanted));
              });
        });
  }

  /** The ids that a partition asks about. */
  private record Question(int from, long[] ids) implements Serializable {}

  /** The numbers of rows and of values. */
  private static long[] totals(Blocks<Part> parts) {
    return parts
        .map(part -> new long[] {part.ids.length, part.values.values().length})
        .reduce((first, second) -> new long[] {first[0] + second[0], first[1] + second[1]})
        .orElseThrow();
  }

  private static Part read(Iterator<InternalRow> rows) {
    LongStream.Builder ids = LongStream.builder();
    Attributes.Builder values = new Attributes.Builder();
    for (int count = 0; count < ROWS_AT_ONCE && rows.hasNext(); count++) {
      InternalRow row = rows.next();
      if (row.isNullAt(0)) {
        throw new UserException("A row has no id. Give every row one.");
      }
      ids.add(row.getLong(0));
      for (int field = 1; field < row.numFields() && !row.isNullAt(field); field++) {
        values.add(row.getLong(field));
      }
      values.endRow();
    }
    return new Part(ids.build().toArray(), values.build());
  }

  private static IdMessages pairs(Iterator<InternalRow> rows, int partitions) {
    IdMessages messages = new IdMessages(partitions);
    for (int count = 0; count < ROWS_AT_ONCE && rows.hasNext(); count++) {
      InternalRow row = rows.next();
      messages.addValue(row.getLong(0), row.getLong(1));
    }
    return messages;
  }

  private static Iterator<Map.Entry<Integer, Part>> byId(Part part, int partitions) {
    IntList[] shares = new IntList[partitions];
    Arrays.setAll(shares, to -> new IntList());
    for (int row = 0; row < part.ids.length; row++) {
      shares[LongIndex.partitionOf(part.ids[row], partitions)].add(row);
    }
    return IntStream.range(0, partitions)
        .filter(to -> shares[to].size() > 0)
        .mapToObj(to -> Map.entry(to, part.select(shares[to].toArray())))
        .iterator();
  }

  /**
   * One part of all the rows, each with the ids that it excludes. Pairs of other rows are left out.
   */
  private static Part joined(Iterator<Part> parts, Iterator<long[]> exclusions, String side) {
    Lookup rows = new Lookup(parts);
    if (rows.repeated.isPresent()) {
      throw new BadRowException(rows.repeated.getAsLong(), side, VectorStatistics.SHARED_ID);
    }
    List<long[]> pairs = Iterators.toList(exclusions);
    int[] ends = new int[rows.places.size() + 2];
    for (long[] some : pairs) {
      for (int at = 0; at < some.length; at += 2) {
        // The row's place stands in for its id from here on.
        some[at] = rows.places.find(some[at]);
        ends[(int) some[at] + 2] += some[at] < 0 ? 0 : 1;
      }
    }
    Arrays.parallelPrefix(ends, Math::addExact);
    long[] excluded = new long[ends[ends.length - 1]];
    for (long[] some : pairs) {
      for (int at = 0; at < some.length; at += 2) {
        if (some[at] >= 0) {
          excluded[ends[(int) some[at] + 1]++] = some[at + 1];
        }
      }
    }
    Attributes.Builder all = new Attributes.Builder();
    for (int row = 0; row < rows.places.size(); row++) {
      for (int place = 0; place < rows.values.size(row); place++) {
        all.add(rows.values.get(row, place));
      }
      Arrays.sort(excluded, ends[row], ends[row + 1]);
      for (int at = ends[row]; at < ends[row + 1]; at++) {
        all.add(excluded[at]);
      }
      all.endRow();
    }
    return new Part(
        IntStream.range(0, rows.places.size()).mapToLong(rows.places::key).toArray(), all.build());
  }

  /** The attributes of some parts, by id. */
  private static final class Lookup {
    final LongIndex places = new LongIndex(0);
    final Attributes values;
    OptionalLong repeated = OptionalLong.empty();

    Lookup(Iterator<Part> parts) {
      Attributes.Builder all = new Attributes.Builder();
      while (parts.hasNext()) {
        Part part = parts.next();
        for (int row = 0; row < part.ids.length; row++) {
          int known = places.size();
          if (places.add(part.ids[row]) == known) {
            all.addRow(part.values, row);
          } else {
            repeated = OptionalLong.of(part.ids[row]);
          }
        }
      }
      values = all.build();
    }

    Attributes of(long[] ids) {
      Attributes.Builder some = new Attributes.Builder();
      for (long id : ids) {
        int place = places.find(id);
        if (place < 0) {
          some.endRow();
        } else {
          some.addRow(values, place);
        }
      }
      return some.build();
    }
  }
}

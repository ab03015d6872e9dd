package org.auxin.sql.nearest;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.function.FlatMapFunction;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.catalyst.expressions.JoinedRow;
import org.apache.spark.sql.catalyst.expressions.UnsafeProjection;
import org.apache.spark.sql.catalyst.expressions.UnsafeRow;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.unsafe.Platform;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.BundleFormat;
import org.auxin.spark.rdd.Iterators;
import org.jspecify.annotations.Nullable;
import scala.Tuple2;

/**
 * Makes a partition's result of its sorted messages: each query in turn, with its nearest row
 * first.
 */
record JoinedRows(List<DataType> left, List<DataType> right, boolean outer)
    implements FlatMapFunction<Iterator<Tuple2<Long, byte[]>>, InternalRow> {
  @Override
  public Iterator<InternalRow> call(Iterator<Tuple2<Long, byte[]>> messages) {
    UnsafeProjection packed =
        UnsafeProjection.create(
            Stream.concat(left.stream(), right.stream()).toArray(DataType[]::new));
    return Iterators.map(Iterators.flatMap(byChunk(messages), this::rows), packed::apply);
  }

  private static Iterator<List<Bundle>> byChunk(Iterator<Tuple2<Long, byte[]>> messages) {
    return new Iterator<>() {
      private @Nullable Tuple2<Long, byte[]> ahead = messages.hasNext() ? messages.next() : null;

      @Override
      public boolean hasNext() {
        return ahead != null;
      }

      @Override
      public List<Bundle> next() {
        Long key = Objects.requireNonNull(ahead)._1();
        List<Bundle> same = new ArrayList<>();
        while (ahead != null && ahead._1().equals(key)) {
          same.add(BundleFormat.decode(ahead._2()));
          ahead = messages.hasNext() ? messages.next() : null;
        }
        return same;
      }
    };
  }

  private Iterator<InternalRow> rows(List<Bundle> messages) {
    UnsafeRow[] queries =
        messages.stream()
            .filter(message -> !message.has("ranks"))
            .map(own -> unpack(own, left.size()))
            .findFirst()
            .orElseThrow();
    List<Bundle> matches = messages.stream().filter(message -> message.has("ranks")).toList();
    int depth =
        matches.stream().flatMapToInt(some -> Arrays.stream(some.ints("ranks"))).max().orElse(0)
            + 1;
    InternalRow[] ranked = new InternalRow[queries.length * depth];
    for (Bundle some : matches) {
      UnsafeRow[] found = unpack(some, right.size());
      long[] ids = some.longs("queries");
      int[] ranks = some.ints("ranks");
      for (int i = 0; i < found.length; i++) {
        ranked[RowChunk.rowOf(ids[i]) * depth + ranks[i]] = found[i];
      }
    }
    InternalRow nulls = new GenericInternalRow(right.size());
    JoinedRow joined = new JoinedRow();
    Iterator<Integer> places =
        IntStream.range(0, ranked.length)
            .filter(at -> ranked[at] != null || (outer && at % depth == 0))
            .iterator();
    return Iterators.map(
        places, at -> joined.apply(queries[at / depth], ranked[at] == null ? nulls : ranked[at]));
  }

  private static UnsafeRow[] unpack(Bundle message, int fields) {
    byte[] columns = message.bytes("columns");
    int[] starts = message.ints("starts");
    UnsafeRow[] rows = new UnsafeRow[starts.length - 1];
    for (int i = 0; i < rows.length; i++) {
      rows[i] = new UnsafeRow(fields);
      rows[i].pointTo(
          columns, Platform.BYTE_ARRAY_OFFSET + (long) starts[i], starts[i + 1] - starts[i]);
    }
    return rows;
  }
}

package org.auxin.search;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.auxin.math.IntList;
import org.auxin.rounds.RowBlock;
import org.jspecify.annotations.Nullable;

/** Rows as they were read, dense or sparse, with their attributes if the search has conditions. */
public record SearchRows(RowBlock block, @Nullable Attributes attributes) implements Serializable {
  public int count() {
    return block.count();
  }

  public long[] ids() {
    return block.ids();
  }

  /** A value of a row's attributes, which it must have. */
  public long attribute(int row, int place) {
    return Objects.requireNonNull(attributes).get(row, place);
  }

  /** A view of the rows at these places. */
  public SearchRows select(int[] places) {
    return new SearchRows(
        block.select(places), attributes == null ? null : attributes.select(places));
  }

  /**
   * Under their partitions, copies of the rows that go there. A row whose partition is negative
   * goes nowhere.
   */
  public Iterator<Map.Entry<Integer, SearchRows>> split(IntUnaryOperator partitionOfRow) {
    Map<Integer, IntList> shares = new TreeMap<>();
    for (int row = 0; row < count(); row++) {
      shares.computeIfAbsent(partitionOfRow.applyAsInt(row), to -> new IntList()).add(row);
    }
    return shares.entrySet().stream()
        .filter(share -> share.getKey() >= 0)
        .map(share -> Map.entry(share.getKey(), copy(share.getValue().toArray())))
        .iterator();
  }

  /** The rows of some parts in order of id, whatever order the parts came in. */
  public static SearchRows joined(List<SearchRows> parts, int width) {
    long[] ids = parts.stream().flatMapToLong(part -> Arrays.stream(part.ids())).toArray();
    int[] ends = new int[parts.size()];
    Arrays.setAll(ends, part -> parts.get(part).count());
    Arrays.parallelPrefix(ends, Integer::sum);
    RowBlock.Builder rows = new RowBlock.Builder(width);
    Attributes.Builder values = new Attributes.Builder();
    for (int place : VectorSelection.ascending(ids)) {
      int number = IntList.countUpTo(ends, place);
      SearchRows part = parts.get(number);
      int row = place - ends[number] + part.count();
      rows.add(part.block, row);
      if (part.attributes != null) {
        values.addRow(part.attributes, row);
      }
    }
    return new SearchRows(
        rows.build(), parts.isEmpty() || parts.get(0).attributes == null ? null : values.build());
  }

  /** So many of the rows, in random order: those whose ids hash lowest under a key. */
  public SearchRows sample(long key, int size) {
    return copy(VectorSample.lowest(key, ids(), size));
  }

  /** The rows as floats, each in a place of its own. */
  public VectorBlock vectors(Metric metric, String side) {
    VectorBlock vectors =
        VectorBlock.of(block, IntStream.range(0, count()).toArray(), metric, side);
    return attributes == null ? vectors : vectors.under(attributes);
  }

  private SearchRows copy(int[] places) {
    return new SearchRows(
        block.copy(places), attributes == null ? null : attributes.select(places));
  }
}

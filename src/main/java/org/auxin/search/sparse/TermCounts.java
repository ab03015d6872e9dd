package org.auxin.search.sparse;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.auxin.math.LongIndex;
import org.auxin.math.Row;
import org.auxin.rounds.RowBlock;

/** The number of rows that have each of some columns. */
public record TermCounts(int[] columns, long[] rows) implements Serializable {
  /** Counts the columns of some blocks. */
  public static TermCounts of(Iterator<RowBlock> blocks) {
    Counter counter = new Counter();
    blocks.forEachRemaining(
        block -> {
          for (int row = 0; row < block.count(); row++) {
            for (int column : block.rows().row(row).sparse().columns()) {
              counter.add(column, 1);
            }
          }
        });
    return counter.build();
  }

  public static TermCounts sum(Iterator<TermCounts> parts) {
    Counter counter = new Counter();
    parts.forEachRemaining(
        part ->
            IntStream.range(0, part.columns.length)
                .forEach(i -> counter.add(part.columns[i], part.rows[i])));
    return counter.build();
  }

  /** Under so many partitions, the columns that each gathers. */
  public Iterator<Map.Entry<Integer, TermCounts>> split(int partitions) {
    return IntStream.range(0, columns.length)
        .boxed()
        .collect(Collectors.groupingBy(i -> LongIndex.partitionOf(columns[i], partitions)))
        .entrySet()
        .stream()
        .map(
            share ->
                Map.entry(
                    share.getKey(), select(share.getValue().stream().mapToInt(i -> i).toArray())))
        .iterator();
  }

  /** The columns that at least so many rows have. */
  public TermCounts atLeast(long least) {
    return select(IntStream.range(0, columns.length).filter(i -> rows[i] >= least).toArray());
  }

  /**
   * A function that weights a row of counts by TF-IDF, among so many rows. A count c becomes (1 +
   * ln c) (1 + ln((1 + n) / (1 + d))) if d of the n rows have its column. For a column that is not
   * listed, d is 1.
   */
  public UnaryOperator<Row.Sparse> weighting(long all) {
    LongIndex places = new LongIndex(columns.length + 1);
    Arrays.stream(columns).forEach(places::add);
    double[] weights =
        LongStream.concat(LongStream.of(1), Arrays.stream(rows))
            .mapToDouble(some -> 1 + StrictMath.log((1.0 + (double) all) / (1.0 + (double) some)))
            .toArray();
    return row -> {
      float[] values = new float[row.columns().length];
      for (int i = 0; i < values.length; i++) {
        float count = row.values()[i];
        values[i] =
            (float)
                ((count == 1 ? 1 : 1 + StrictMath.log(count))
                    * weights[places.find(row.columns()[i]) + 1]);
      }
      return new Row.Sparse(row.width(), row.columns(), values);
    };
  }

  private TermCounts select(int[] places) {
    return new TermCounts(
        Arrays.stream(places).map(i -> columns[i]).toArray(),
        Arrays.stream(places).mapToLong(i -> rows[i]).toArray());
  }

  private static final class Counter {
    private final LongIndex columns = new LongIndex(0);
    private long[] rows = new long[16];

    void add(int column, long count) {
      int place = columns.add(column);
      rows = place < rows.length ? rows : Arrays.copyOf(rows, 2 * place);
      rows[place] += count;
    }

    TermCounts build() {
      return new TermCounts(
          IntStream.range(0, columns.size()).map(i -> (int) columns.key(i)).toArray(),
          Arrays.copyOf(rows, columns.size()));
    }
  }
}

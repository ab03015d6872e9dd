package org.auxin.rounds;

import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;
import org.auxin.math.RandomStreams;
import org.auxin.math.Row;
import org.auxin.math.Rows;

/**
 * A partition's rows.
 *
 * @param ids each row's position in the input: distinct over all partitions, but with gaps
 * @param labels each row's class number or target; 0 where there are no labels
 */
public record RowBlock(long[] ids, Rows rows, double[] labels) implements Block {
  public int count() {
    return ids.length;
  }

  /**
   * The partition of a row. Each run of {@code partitions} consecutive ids is dealt out from a
   * random start, so shares are equal and no order or period in the input survives.
   */
  public static int dealt(long id, int partitions) {
    long start = RandomStreams.mix(partitions, id / partitions) >>> 33;
    return Math.floorMod(id + start, partitions);
  }

  @Override
  public long fingerprint() {
    long hash = RandomStreams.mix(rows.fingerprint(), Arrays.hashCode(ids));
    return RandomStreams.mix(hash, Arrays.hashCode(labels));
  }

  /** Collects rows of one width. */
  public static final class Builder {
    private final LongStream.Builder ids = LongStream.builder();
    private final DoubleStream.Builder labels = DoubleStream.builder();
    private final Rows.Builder rows;

    public Builder(int width) {
      rows = new Rows.Builder(width);
    }

    public void add(long id, Row row, double label) {
      ids.add(id);
      rows.add(row);
      labels.add(label);
    }

    public RowBlock build() {
      return new RowBlock(ids.build().toArray(), rows.build(), labels.build().toArray());
    }
  }
}

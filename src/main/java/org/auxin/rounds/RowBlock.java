package org.auxin.rounds;

import java.nio.DoubleBuffer;
import java.nio.LongBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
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
 * @param weights each row's weight in the loss; empty if all are 1
 */
public record RowBlock(long[] ids, Rows rows, double[] labels, double[] weights) implements Block {
  public RowBlock(long[] ids, Rows rows, double[] labels) {
    this(ids, rows, labels, new double[0]);
  }

  public double weight(int row) {
    return weights.length == 0 ? 1 : weights[row];
  }

  /** A view of the rows at these places, which shares their features. */
  public RowBlock select(int[] places) {
    return new RowBlock(
        Arrays.stream(places).mapToLong(row -> ids[row]).toArray(),
        rows.select(places),
        Arrays.stream(places).mapToDouble(row -> labels[row]).toArray(),
        weights.length == 0
            ? weights
            : Arrays.stream(places).mapToDouble(row -> weights[row]).toArray());
  }

  /** A copy of the rows at these places, which can be sent without the others. */
  public RowBlock copy(int[] places) {
    Builder part = new Builder(rows.width());
    for (int row : places) {
      part.add(this, row);
    }
    return part.build();
  }

  /** The rows of several blocks in turn, if that takes no copy of their features. */
  public static Optional<RowBlock> joined(List<RowBlock> blocks, int width) {
    if (blocks.stream().anyMatch(block -> block.weights.length > 0)) {
      return Optional.empty();
    }
    return Rows.joined(blocks.stream().map(RowBlock::rows).toList(), width)
        .map(
            rows -> {
              LongBuffer ids = LongBuffer.allocate(rows.count());
              DoubleBuffer labels = DoubleBuffer.allocate(rows.count());
              for (RowBlock block : blocks) {
                ids.put(block.ids);
                labels.put(block.labels);
              }
              return new RowBlock(ids.array(), rows, labels.array());
            });
  }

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
    hash = RandomStreams.mix(hash, Arrays.hashCode(labels));
    return weights.length == 0 ? hash : RandomStreams.mix(hash, Arrays.hashCode(weights));
  }

  /** Collects rows of one width. */
  public static final class Builder {
    private final LongStream.Builder ids = LongStream.builder();
    private final DoubleStream.Builder labels = DoubleStream.builder();
    private final DoubleStream.Builder weights = DoubleStream.builder();
    private final Rows.Builder rows;
    private boolean weighted;

    public Builder(int width) {
      rows = new Rows.Builder(width);
    }

    /** Adds a row of another block, with its id, label and weight. */
    public void add(RowBlock block, int row) {
      add(block.ids[row], block.rows.row(row), block.labels[row], block.weight(row));
    }

    public void add(long id, Row row, double label) {
      add(id, row, label, 1);
    }

    public void add(long id, Row row, double label, double weight) {
      weights.add(weight);
      weighted |= weight != 1;
      ids.add(id);
      rows.add(row);
      labels.add(label);
    }

    public RowBlock build() {
      return new RowBlock(
          ids.build().toArray(),
          rows.build(),
          labels.build().toArray(),
          weighted ? weights.build().toArray() : new double[0]);
    }
  }
}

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
 * @param labels each row's class numbers or targets, one row after another; a 0 for each row where
 *     there are no labels
 * @param weights each row's weight in the loss; empty if all are 1
 */
public record RowBlock(long[] ids, Rows rows, double[] labels, double[] weights) implements Block {
  public RowBlock(long[] ids, Rows rows, double[] labels) {
    this(ids, rows, labels, new double[0]);
  }

  public double weight(int row) {
    return weights.length == 0 ? 1 : weights[row];
  }

  /** The number of labels that each row has. */
  public int labelsPerRow() {
    return ids.length == 0 ? 1 : labels.length / ids.length;
  }

  /** A row's only label, or its first. */
  public double label(int row) {
    return labels[row * labelsPerRow()];
  }

  /** The labels of the rows at these places. */
  public double[] labelsOf(int[] places) {
    int each = labelsPerRow();
    double[] chosen = new double[places.length * each];
    for (int i = 0; i < chosen.length; i++) {
      chosen[i] = labels[places[i / each] * each + i % each];
    }
    return chosen;
  }

  /** The same ids, labels and weights, with other features. */
  public RowBlock with(Rows features) {
    return new RowBlock(ids, features, labels, weights);
  }

  /** A view of the rows at these places, which shares their features. */
  public RowBlock select(int[] places) {
    return new RowBlock(
        Arrays.stream(places).mapToLong(row -> ids[row]).toArray(),
        rows.select(places),
        labelsOf(places),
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
              DoubleBuffer labels =
                  DoubleBuffer.allocate(
                      blocks.stream().mapToInt(block -> block.labels.length).sum());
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
      add(block.ids[row], block.rows.row(row), block.label(row), block.weight(row));
      for (int each = block.labelsPerRow(), i = 1; i < each; i++) {
        addLabel(block.labels[row * each + i]);
      }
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

    /** Gives the last row a further label. */
    public void addLabel(double label) {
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

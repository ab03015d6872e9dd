package org.auxin.rounds;

import java.nio.DoubleBuffer;
import java.nio.LongBuffer;
import java.util.List;
import java.util.Optional;
import java.util.function.LongPredicate;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.auxin.math.RandomStreams;
import org.auxin.math.Row;
import org.auxin.math.Rows;
import org.jspecify.annotations.Nullable;

/**
 * A partition's rows, on the heap or in a file. Work that must not grow with the partition asks for
 * one row's id or label at a time, since the arrays of a file's rows are made on the heap.
 */
public final class RowBlock implements Block {
  private static final int PAGE = Rows.CHUNK_ROWS;

  private final Rows rows;
  private final long[] ids;
  private final double[] labels;
  private final double[] weights;

  /**
   * For spilled rows, the file that has their ids, labels and weights too; the arrays are then
   * empty.
   */
  private final @Nullable PageFile file;

  private final @Nullable Spill spill;
  private final int labelsPerRow;
  private final boolean weighted;
  private transient volatile @Nullable RowBlock arrays;

  /**
   * Rows on the heap.
   *
   * @param ids each row's position in the input: distinct over all partitions, but with gaps
   * @param labels each row's class numbers or targets, one row after another; a 0 for each row
   *     where there are no labels
   * @param weights each row's weight in the loss; empty if all are 1
   */
  public RowBlock(long[] ids, Rows rows, double[] labels, double[] weights) {
    this.ids = ids;
    this.rows = rows;
    this.labels = labels;
    this.weights = weights;
    file = null;
    spill = null;
    labelsPerRow = ids.length == 0 ? 1 : labels.length / ids.length;
    weighted = weights.length > 0;
  }

  public RowBlock(long[] ids, Rows rows, double[] labels) {
    this(ids, rows, labels, new double[0]);
  }

  RowBlock(PageFile file, Spill spill, Rows rows, int labelsPerRow, boolean weighted) {
    this.file = file;
    this.spill = spill;
    this.rows = rows;
    this.labelsPerRow = labelsPerRow;
    this.weighted = weighted;
    ids = new long[0];
    labels = new double[0];
    weights = new double[0];
  }

  public Rows rows() {
    return rows;
  }

  public long[] ids() {
    return withArrays().ids;
  }

  public double[] labels() {
    return withArrays().labels;
  }

  public double[] weights() {
    return withArrays().weights;
  }

  public long id(int row) {
    return file == null ? ids[row] : file.block(row / PAGE).ids[row % PAGE];
  }

  public boolean isWeighted() {
    return weighted;
  }

  public double weight(int row) {
    return !weighted ? 1 : file == null ? weights[row] : file.block(row / PAGE).weight(row % PAGE);
  }

  /** The number of labels that each row has. */
  public int labelsPerRow() {
    return labelsPerRow;
  }

  /** A row's only label, or its first. */
  public double label(int row) {
    return label(row, 0);
  }

  public double label(int row, int which) {
    return file == null
        ? labels[row * labelsPerRow + which]
        : file.block(row / PAGE).label(row % PAGE, which);
  }

  /** About the bytes that it takes on the heap. */
  public long bytes() {
    return rows.bytes() + 8L * (ids.length + labels.length + weights.length);
  }

  /** The labels of the rows at these places. */
  public double[] labelsOf(int[] places) {
    int each = labelsPerRow();
    double[] chosen = new double[places.length * each];
    for (int i = 0; i < chosen.length; i++) {
      chosen[i] = label(places[i / each], i % each);
    }
    return chosen;
  }

  /** The same ids, labels and weights, with other features. */
  public RowBlock with(Rows features) {
    return new RowBlock(ids(), features, labels(), weights());
  }

  /** A view of the rows at these places, which shares their features. */
  public RowBlock select(int[] places) {
    return selected(places, rows.select(places));
  }

  private RowBlock selected(int[] places, Rows features) {
    long[] ownIds = new long[places.length];
    double[] ownLabels = new double[places.length * labelsPerRow];
    double[] ownWeights = new double[weighted ? places.length : 0];
    for (int i = 0; i < places.length; i++) {
      ownIds[i] = id(places[i]);
      for (int which = 0; which < labelsPerRow; which++) {
        ownLabels[i * labelsPerRow + which] = label(places[i], which);
      }
      if (weighted) {
        ownWeights[i] = weight(places[i]);
      }
    }
    return new RowBlock(ownIds, features, ownLabels, ownWeights);
  }

  private RowBlock withArrays() {
    RowBlock known = file == null ? this : arrays;
    if (known == null) {
      known = selected(IntStream.range(0, count()).toArray(), rows);
      arrays = known;
    }
    return known;
  }

  /**
   * A copy of the rows whose ids pass a test. That of spilled rows spills too, unless it is small.
   */
  public RowBlock where(LongPredicate kept) {
    SpillingBuilder part = new SpillingBuilder(rows.width(), spill);
    for (int row = 0; row < count(); row++) {
      if (kept.test(id(row))) {
        part.add(this, row);
      }
    }
    return part.build();
  }

  @Override
  public boolean isHollow() {
    return file != null && file.isCopy();
  }

  @Override
  public void release() {
    if (file != null) {
      file.close();
    }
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
    if (blocks.stream().anyMatch(block -> block.weighted || block.file != null)) {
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
    return file == null ? ids.length : rows.count();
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
    // These are the hash codes of the three arrays.
    int ofIds = 1;
    int ofLabels = 1;
    int ofWeights = 1;
    for (int row = 0; row < count(); row++) {
      ofIds = 31 * ofIds + Long.hashCode(id(row));
      ofWeights = 31 * ofWeights + Double.hashCode(weight(row));
      for (int which = 0; which < labelsPerRow; which++) {
        ofLabels = 31 * ofLabels + Double.hashCode(label(row, which));
      }
    }
    long hash = RandomStreams.mix(RandomStreams.mix(rows.fingerprint(), ofIds), ofLabels);
    return weighted ? RandomStreams.mix(hash, ofWeights) : hash;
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
      add(block.id(row), block.rows.row(row), block.label(row), block.weight(row));
      for (int each = block.labelsPerRow(), i = 1; i < each; i++) {
        addLabel(block.label(row, i));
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

package org.auxin.sql.nearest;

import java.io.ByteArrayOutputStream;
import java.util.Iterator;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.UnsafeProjection;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.auxin.math.Row;
import org.auxin.rounds.RowBlock;
import org.auxin.search.Metric;

/** Cuts a partition's rows into chunks. */
final class ChunkReader {
  private static final long MAX_BYTES = 4L << 20;

  /** A vector of up to 65,536 such values is at most 2.56e17 long, and a search takes 1e18. */
  private static final double MAX_VALUE = 1e15;

  private final int partition;
  private final UnsafeProjection kept;
  private final int ordinal;
  private final Metric metric;
  private final int maxRows;
  private int number;

  ChunkReader(int partition, UnsafeProjection kept, int ordinal, Metric metric, int maxRows) {

    this.partition = partition;
    this.kept = kept;
    this.ordinal = ordinal;
    this.metric = metric;
    this.maxRows = maxRows;
  }

  /** The next chunk, which has at least one row. */
  RowChunk read(Iterator<InternalRow> rows) {
    long key = RowChunk.key(partition, number++);
    ByteArrayOutputStream columns = new ByteArrayOutputStream();
    IntStream.Builder starts = IntStream.builder().add(0);
    Vectors vectors = null;
    int minWidth = Integer.MAX_VALUE;
    int maxWidth = -1;

    long ranked = 0;
    int count = 0;
    do {
      InternalRow row = rows.next();
      columns.writeBytes(kept.apply(row).getBytes());
      starts.add(columns.size());
      if (!row.isNullAt(ordinal)) {
        ArrayData array = row.getArray(ordinal);
        minWidth = Math.min(minWidth, array.numElements());
        maxWidth = Math.max(maxWidth, array.numElements());
        if (minWidth == maxWidth && minWidth > 0 && !hasNull(array)) {
          vectors = vectors == null ? new Vectors(minWidth) : vectors;
          vectors.add(RowChunk.id(key, count), array.toFloatArray(), metric);
          ranked++;
        }
      }
    } while (++count < maxRows
        && columns.size() + 4 * ranked * maxWidth < MAX_BYTES
        && rows.hasNext());
    vectors = vectors == null ? new Vectors(1) : vectors;
    RowBlock regular = vectors.regular.build();
    RowBlock irregular = vectors.irregular.build();
    return new RowChunk(
        key,
        columns.toByteArray(),
        starts.build().toArray(),
        regular,
        irregular,
        vectors.zeros.build(),
        new VectorKinds(regular.count(), irregular.count(), minWidth, maxWidth));
  }

  /** A chunk's vectors, sorted into their kinds. */
  private static final class Vectors {
    final RowBlock.Builder regular;
    final RowBlock.Builder irregular;
    final RowBlock.Builder zeros;

    Vectors(int width) {
      regular = new RowBlock.Builder(width);
      irregular = new RowBlock.Builder(width);
      zeros = new RowBlock.Builder(width);
    }

    void add(long id, float[] values, Metric metric) {
      float largest = largest(values);
      RowBlock.Builder kind = largest <= MAX_VALUE ? regular : irregular;
      (largest == 0 && metric == Metric.COSINE ? zeros : kind).add(id, Row.of(values), 0);
    }
  }

  private static boolean hasNull(ArrayData array) {
    for (int i = 0, count = array.numElements(); i < count; i++) {
      if (array.isNullAt(i)) {
        return true;
      }
    }
    return false;
  }

  /** The largest magnitude, or NaN if any value is. The bits of magnitudes have their order. */
  private static float largest(float[] values) {
    int bits = 0;
    for (float value : values) {
      bits = Math.max(bits, Float.floatToRawIntBits(value) & Integer.MAX_VALUE);
    }
    return Float.intBitsToFloat(bits);
  }
}

package org.auxin.search;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.math.IntList;
import org.auxin.math.LongIndex;
import org.auxin.math.Matrix;
import org.auxin.math.Row;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.BundleFormat;
import org.auxin.rounds.RowBlock;
import org.jspecify.annotations.Nullable;

/**
 * Vectors that lie one after another, ready for BLAS. Rows that hold the same vector may share one
 * place, which then has all their ids in ascending order, so that copies cost no distances.
 *
 * <p>If rows 4 and 9 hold (1, 2) and row 6 holds (3, 0), the values are 1, 2, 3, 0, the ids 4, 9, 6
 * and the id starts 0, 2, 3.
 */
public final class VectorBlock implements Sendable, Serializable {
  private static final int MAX_VALUES = 1 << 20;
  private static final int MAX_VECTORS = 8192;

  /**
   * Beyond this a squared distance could overflow a float. A centred vector is at most twice as
   * long, so no sum in a score is over 3 (2e18)^2 = 1.2e37, and floats end at 3.4e38.
   */
  private static final double MAX_LENGTH = 1e18;

  private static final String ZERO =
      "is all zeros, so it has no direction and no cosine. Drop such rows, or use another --metric.";
  private static final String TOO_LONG =
      "is longer than 1e18, so its distances would overflow. Scale the vectors down, or drop it.";

  public final int width;
  public final float[] values;
  public final long[] ids;

  /** Where each vector's ids start, and at the end their number. */
  public final int[] idStarts;

  /** One row of attributes for each vector, if the search has conditions. */
  public final @Nullable Attributes attributes;

  private transient volatile double @Nullable [] squaredLengths;

  public VectorBlock(int width, float[] values, long[] ids, int[] idStarts) {
    this(width, values, ids, idStarts, null);
  }

  public VectorBlock(
      int width, float[] values, long[] ids, int[] idStarts, @Nullable Attributes attributes) {
    this.attributes = attributes;
    this.width = width;
    this.values = values;
    this.ids = ids;
    this.idStarts = idStarts;
  }

  /** Vectors with one id each. The arrays are kept. */
  public static VectorBlock of(int width, float[] values, long[] ids) {
    return new VectorBlock(width, values, ids, IntStream.rangeClosed(0, ids.length).toArray());
  }

  /**
   * Converts rows for a metric: under the cosine they are scaled to unit length.
   *
   * @param side names the rows in an error, such as "the queries"
   */
  public static VectorBlock of(RowBlock rows, int[] chosen, Metric metric, String side) {
    int width = rows.rows().width();
    Matrix vectors = new Matrix(chosen.length, width);
    long[] ids = new long[chosen.length];
    double[] squares = new double[chosen.length];
    for (int i = 0; i < chosen.length; i++) {
      ids[i] = rows.ids()[chosen[i]];
      int from = i * width;
      rows.rows().copyRow(chosen[i], vectors.data, from);
      if (metric == Metric.COSINE) {
        Distances.normalise(vectors.data, from, width);
      }
      squares[i] = Distances.dot(vectors.data, from, vectors.data, from, width);
      checkLength(ids[i], squares[i], metric, side);
    }
    VectorBlock block = of(width, vectors.data, ids);
    block.squaredLengths = squares;
    return block;
  }

  /** Refuses a row whose squared length leaves it without distances under a metric. */
  public static void checkLength(long id, double square, Metric metric, String side) {
    if (metric == Metric.COSINE ? square == 0 : square > MAX_LENGTH * MAX_LENGTH) {
      throw new BadRowException(id, side, square == 0 ? ZERO : TOO_LONG);
    }
  }

  /** Converts some of the rows, a few megabytes at a time, with copies of a vector in one place. */
  public static Iterator<VectorBlock> cut(RowBlock rows, int[] chosen, Metric metric, String side) {
    int step = Math.max(1, Math.min(MAX_VECTORS, MAX_VALUES / rows.rows().width()));
    return IntStream.iterate(0, from -> from < chosen.length, from -> from + step)
        .mapToObj(from -> Arrays.copyOfRange(chosen, from, Math.min(chosen.length, from + step)))
        .map(some -> VectorSelection.distinct(of(rows, some, metric, side)))
        .iterator();
  }

  public int width() {
    return width;
  }

  /** The number of vectors, in which copies count once. */
  public int count() {
    return idStarts.length - 1;
  }

  /** The ids of all rows, vector after vector. The array must not be changed. */
  public long[] ids() {
    return ids;
  }

  public long firstId(int vector) {
    return ids[idStarts[vector]];
  }

  /** A hash of a vector's values. */
  public long hash(int vector) {
    int from = vector * width;
    long hash = Float.floatToRawIntBits(values[from + width - 1]);
    for (int i = from; i < from + width - 1; i += 2) {
      long pair =
          ((long) Float.floatToRawIntBits(values[i]) << 32)
              ^ Float.floatToRawIntBits(values[i + 1]);
      hash = Long.rotateLeft(hash, 23) + (pair ^ (pair >>> 29)) * 0x9E3779B97F4A7C15L;
    }
    return hash;
  }

  public Matrix matrix() {
    return new Matrix(values, 0, count(), width);
  }

  /** The vectors from {@code from} up to {@code to}. */
  public VectorBlock slice(int from, int to) {
    return select(IntStream.range(from, to).toArray());
  }

  /** The vectors at these places. */
  public VectorBlock select(int[] vectors) {
    VectorSelection selection = new VectorSelection(width);
    for (int vector : vectors) {
      selection.add(this, vector);
    }
    VectorBlock some = selection.build();
    return attributes == null
        ? some
        : new VectorBlock(width, some.values, some.ids, some.idStarts, attributes.select(vectors));
  }

  /**
   * The same rows with attributes, which come in the order of {@link #ids}. Copies of a vector
   * share a place only if their attributes are equal too.
   */
  public VectorBlock under(Attributes ofRows) {
    if (ids.length == count()) {
      return new VectorBlock(width, values, ids, idStarts, ofRows);
    }
    long[] sorted = new long[ids.length];
    IntList starts = new IntList();
    IntList firstRows = new IntList();
    IntList vectors = new IntList();
    for (int vector = 0, at = 0; vector < count(); vector++) {
      List<Integer> rows =
          IntStream.range(idStarts[vector], idStarts[vector + 1])
              .boxed()
              .sorted(ofRows::compare)
              .toList();
      for (int i = 0; i < rows.size(); i++) {
        if (i == 0 || ofRows.compare(rows.get(i - 1), rows.get(i)) != 0) {
          starts.add(at);
          firstRows.add(rows.get(i));
          vectors.add(vector);
        }
        sorted[at++] = ids[rows.get(i)];
      }
    }
    starts.add(ids.length);
    float[] split = new float[Math.multiplyExact(vectors.size(), width)];
    for (int i = 0; i < vectors.size(); i++) {
      System.arraycopy(values, vectors.get(i) * width, split, i * width, width);
    }
    return new VectorBlock(
        width, split, sorted, starts.toArray(), ofRows.select(firstRows.toArray()));
  }

  /** The same rows but for some. A vector goes with the last of its ids. */
  public VectorBlock without(LongIndex gone) {
    if (gone.size() == 0 || Arrays.stream(ids).allMatch(id -> gone.find(id) < 0)) {
      return this;
    }
    long[] left = new long[ids.length];
    IntList starts = new IntList();
    IntList vectors = new IntList();
    int size = 0;
    for (int vector = 0; vector < count(); vector++) {
      int first = size;
      for (int at = idStarts[vector]; at < idStarts[vector + 1]; at++) {
        left[size] = ids[at];
        size += gone.find(ids[at]) < 0 ? 1 : 0;
      }
      if (size > first) {
        starts.add(first);
        vectors.add(vector);
      }
    }
    starts.add(size);
    return new VectorBlock(
        width, select(vectors.toArray()).values, Arrays.copyOf(left, size), starts.toArray());
  }

  /** Each row with its vector. */
  public RowBlock toRows() {
    RowBlock.Builder rows = new RowBlock.Builder(width);
    for (int vector = 0; vector < count(); vector++) {
      Row row = Row.of(Arrays.copyOfRange(values, vector * width, (vector + 1) * width));
      for (int at = idStarts[vector]; at < idStarts[vector + 1]; at++) {
        rows.add(ids[at], row, 0);
      }
    }
    return rows.build();
  }

  /** Other vectors under the same ids. */
  public VectorBlock with(int otherWidth, float[] otherValues) {
    return new VectorBlock(otherWidth, otherValues, ids, idStarts, attributes);
  }

  @Override
  public int rowBytes() {
    return Float.BYTES * width;
  }

  @Override
  public Bundle pick(int[] rows) {
    return (rows.length == count() ? this : select(rows)).toBundle();
  }

  public double[] squaredLengths() {
    double[] known = squaredLengths;
    if (known == null) {
      known = new double[count()];
      for (int i = 0; i < known.length; i++) {
        known[i] = Distances.dot(values, i * width, values, i * width, width);
      }
      squaredLengths = known;
    }
    return known;
  }

  /** Whole numbers from 0 to 255, such as SIFT descriptors, take a byte each. */
  public Bundle toBundle() {
    Bundle bundle = idBundle();
    return Row.of(values) instanceof Row.Bytes bytes
        ? bundle.put("bytes", bytes.values())
        : bundle.put("values", values);
  }

  public Bundle idBundle() {
    Bundle bundle = new Bundle().putCount("width", width).put("ids", ids);
    if (attributes != null) {
      bundle.put("attributes", attributes.toBundle());
    }
    return ids.length == count() ? bundle : bundle.put("idStarts", idStarts);
  }

  public static VectorBlock of(Bundle bundle) {
    if (bundle.has("values")) {
      return of(bundle, bundle.floats("values"));
    }
    float[] values = new float[bundle.bytes("bytes").length];
    new Row.Bytes(bundle.bytes("bytes")).copyTo(values, 0);
    return of(bundle, values);
  }

  /** These values, under the ids in a bundle. */
  public static VectorBlock of(Bundle ids, float[] values) {
    long[] rows = ids.longs("ids");
    return new VectorBlock(
        ids.integer("width"),
        values,
        rows,
        ids.has("idStarts")
            ? ids.ints("idStarts")
            : IntStream.rangeClosed(0, rows.length).toArray(),
        Attributes.of(ids.part("attributes")));
  }

  /** Java's own serialisation converts floats one by one, where a bundle copies them. */
  private Object writeReplace() {
    return new Packed(BundleFormat.encode(toBundle()));
  }

  private record Packed(byte[] bundle) implements Serializable {
    private Object readResolve() {
      return of(BundleFormat.decode(bundle));
    }
  }
}

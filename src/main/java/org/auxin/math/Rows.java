package org.auxin.math;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The unchanging feature rows of one partition. Bytes stay bytes and sparse rows stay sparse; they
 * become floats one batch at a time, in the caller's buffer.
 */
public final class Rows implements Serializable {
  /** The rows that are packed together, and that a file gives back at once. */
  public static final int CHUNK_ROWS = 256;

  private final Chunk[] chunks;
  private final int count;
  private final int width;

  /** For a view of some rows, where each is in the chunks; null for all rows in order. */
  private final int @Nullable [] places;

  private Rows(Chunk[] chunks, int count, int width, int @Nullable [] places) {
    this.places = places;
    this.chunks = chunks;
    this.count = count;
    this.width = width;
  }

  public static Rows of(Matrix matrix) {
    Builder builder = new Builder(matrix.columns);
    for (int row = 0; row < matrix.rows; row++) {
      builder.add(
          Row.of(Arrays.copyOfRange(matrix.data, matrix.start(row), matrix.start(row + 1))));
    }
    return builder.build();
  }

  /** The rows of several parts in turn, which share their values, if the parts' chunks line up. */
  public static Optional<Rows> joined(List<Rows> parts, int width) {
    List<Chunk> chunks = new ArrayList<>();
    int count = 0;
    for (Rows part : parts) {
      if (part.places != null || part.width != width || count % CHUNK_ROWS != 0) {
        return Optional.empty();
      }
      chunks.addAll(Arrays.asList(part.chunks));
      count += part.count;
    }
    return Optional.of(new Rows(chunks.toArray(new Chunk[0]), count, width, null));
  }

  /** Gives the rows of a page, which has {@link #CHUNK_ROWS} unless it is the last. */
  @FunctionalInterface
  public interface Pages extends Serializable {
    Rows page(int number);
  }

  /** Rows that are fetched a page at a time. */
  public static Rows paged(Pages pages, int count, int width) {
    Chunk[] chunks = new Chunk[(int) ((count + CHUNK_ROWS - 1L) / CHUNK_ROWS)];
    Arrays.setAll(chunks, number -> new Paged(pages, number));
    return new Rows(chunks, count, width, null);
  }

  public int count() {
    return count;
  }

  public int width() {
    return width;
  }

  public long bytes() {
    return Arrays.stream(chunks).mapToLong(Chunk::bytes).sum();
  }

  /** A view of the rows at these places, which shares their values. */
  public Rows select(int[] chosen) {
    return new Rows(
        chunks, chosen.length, width, Arrays.stream(chosen).map(this::stored).toArray());
  }

  private int stored(int row) {
    return places == null ? row : places[row];
  }

  public Row row(int row) {
    int at = stored(row);
    return chunks[at / CHUNK_ROWS].row(at % CHUNK_ROWS);
  }

  public void copyRow(int row, float[] out, int offset) {
    int at = stored(row);
    chunks[at / CHUNK_ROWS].copyRow(at % CHUNK_ROWS, out, offset);
  }

  /** Adds a row's non-zeros to the row that a matrix is making. */
  public void addTo(int row, SparseMatrix out) {
    int at = stored(row);
    chunks[at / CHUNK_ROWS].addTo(at % CHUNK_ROWS, out);
  }

  /** Fills {@code out} with consecutive rows, beginning with row {@code from}. */
  public void copy(int from, Matrix out) {
    for (int i = 0; i < out.rows; i++) {
      copyRow(from + i, out.data, out.start(i));
    }
  }

  /** Fills {@code out} with rows {@code order[from]}, {@code order[from + 1]} and so on. */
  public void gather(int[] order, int from, Matrix out) {
    prefetch(order, from, out);
    for (int i = 0; i < out.rows; i++) {
      copyRow(order[from + i], out.data, out.start(i));
    }
  }

  /** As {@link #gather}, with the mean taken from each row and the rest multiplied by a factor. */
  public void gatherCentred(int[] order, int from, float[] mean, float factor, Matrix out) {
    prefetch(order, from, out);
    for (int i = 0; i < out.rows; i++) {
      int row = stored(order[from + i]);
      chunks[row / CHUNK_ROWS].centreRow(row % CHUNK_ROWS, mean, factor, out.data, out.start(i));
    }
  }

  /** A short loop lets the processor wait for many rows' cache lines at once. */
  private void prefetch(int[] order, int from, Matrix out) {
    if (out.size() == 0) {
      return;
    }
    int touched = 0;
    for (int i = 0; i < out.rows; i++) {
      int row = stored(order[from + i]);
      touched ^= chunks[row / CHUNK_ROWS].touch(row % CHUNK_ROWS);
    }
    out.data[out.offset] = (float) touched; // This only keeps the compiler from dropping the loop.
  }

  /** A hash of the values that does not depend on how they are stored. */
  public long fingerprint() {
    float[] dense = new float[0];
    SparseMatrix sparse = new SparseMatrix();
    long hash = width;
    for (int row = 0; row < count; row++) {
      long sum = 0;
      if (chunks[stored(row) / CHUNK_ROWS].isDense()) {
        dense = dense.length == width ? dense : new float[width];
        copyRow(row, dense, 0);
        for (int i = 0; i < width; i++) {
          sum += term(i, dense[i]);
        }
      } else {
        sparse.clear();
        addTo(row, sparse);
        sparse.endRow();
        for (int at = 0; at < sparse.start(1); at++) {
          sum += term(sparse.column(at), sparse.value(at));
        }
      }
      hash = RandomStreams.mix(hash, sum);
    }
    return hash;
  }

  /** A zero adds nothing. */
  private static long term(int column, float value) {
    return Long.rotateLeft(
        Float.floatToRawIntBits(value + 0f) * (0x9E3779B97F4A7C15L + 2L * column), column);
  }

  /** A chunk that is elsewhere, and takes no room here. */
  private record Paged(Pages pages, int number) implements Chunk {
    private Chunk fetched() {
      return pages.page(number).chunks[0];
    }

    @Override
    public void copyRow(int row, float[] out, int offset) {
      fetched().copyRow(row, out, offset);
    }

    @Override
    public void centreRow(int row, float[] mean, float factor, float[] out, int offset) {
      fetched().centreRow(row, mean, factor, out, offset);
    }

    @Override
    public void addTo(int row, SparseMatrix out) {
      fetched().addTo(row, out);
    }

    @Override
    public Row row(int row) {
      return fetched().row(row);
    }

    @Override
    public boolean isDense() {
      return fetched().isDense();
    }

    @Override
    public long bytes() {
      return 0;
    }
  }

  /** Collects rows of one width. */
  public static final class Builder {
    private final int width;
    private final List<Chunk> chunks = new ArrayList<>();
    private final List<Row> open = new ArrayList<>();
    private int count;

    public Builder(int width) {
      this.width = width;
    }

    public void add(Row row) {
      if (row.width() != width) {
        throw new IllegalStateException("a row of " + row.width() + " among rows of " + width);
      }
      open.add(row);
      count++;
      if (open.size() == CHUNK_ROWS) {
        closeChunk();
      }
    }

    public Rows build() {
      if (!open.isEmpty()) {
        closeChunk();
      }
      return new Rows(chunks.toArray(new Chunk[0]), count, width, null);
    }

    private void closeChunk() {
      chunks.add(Chunk.pack(open, width));
      open.clear();
    }
  }
}

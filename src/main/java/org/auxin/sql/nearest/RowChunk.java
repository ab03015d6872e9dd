package org.auxin.sql.nearest;

import java.io.Serializable;
import org.auxin.rounds.RowBlock;

/**
 * Some consecutive rows of a join's input. A row's id is its partition, its chunk and its place
 * there, so the neighbours that a search names lead straight back to their columns.
 *
 * @param key the partition and the chunk
 * @param columns the columns that the result needs, as Spark's rows one after another
 * @param starts where each row starts in {@code columns}, and at the end their length
 * @param vectors those that can be ranked; a null vector has no rank, nor has one with a null in it
 */
record RowChunk(long key, byte[] columns, int[] starts, RowBlock vectors, VectorKinds kinds)
    implements Serializable {
  static final int MAX_NEIGHBOURS = 10_000;

  private static final int ROW_BITS = 13;
  private static final int CHUNK_BITS = 28;

  static final int MAX_ROWS = 1 << ROW_BITS;

  static long key(int partition, int number) {
    return (long) partition << CHUNK_BITS | number;
  }

  static long id(long key, int row) {
    return key << ROW_BITS | row;
  }

  static long keyOf(long id) {
    return id >>> ROW_BITS;
  }

  static int rowOf(long id) {
    return (int) (id % MAX_ROWS);
  }

  static int partitionOf(long key) {
    return (int) (key >>> CHUNK_BITS);
  }

  int count() {
    return starts.length - 1;
  }

  int length(int row) {
    return starts[row + 1] - starts[row];
  }
}

package org.auxin.sql.nearest;

import java.util.Arrays;
import java.util.List;
import java.util.zip.CRC32C;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.Block;
import org.auxin.rounds.RowBlock;

/**
 * Some consecutive rows of a join's input. A row's id is its partition, its chunk and its place
 * there, so the neighbours that a search names lead straight back to their columns.
 *
 * <p>The place takes the lowest 13 bits and the chunk the next 28. So chunk 2 of partition 1 has
 * the key 2^28 + 2, and its row 5 the id 2^41 + 2 * 2^13 + 5.
 *
 * @param key the partition and the chunk
 * @param columns the columns that the result needs, as Spark's rows one after another
 * @param starts where each row starts in {@code columns}, and at the end their length
 * @param vectors those that a search can take. A null vector, or one with a null in it, has no rank
 *     and is in no block
 * @param irregular those with a NaN, or an infinite or huge value
 * @param zeros under the cosine those of all zeros, which have a rank only beside an irregular one
 */
record RowChunk(
    long key,
    byte[] columns,
    int[] starts,
    RowBlock vectors,
    RowBlock irregular,
    RowBlock zeros,
    VectorKinds kinds)
    implements Block {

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

  @Override
  public long fingerprint() {
    CRC32C checksum = new CRC32C();
    checksum.update(columns);
    long hash = RandomStreams.mix(checksum.getValue(), Arrays.hashCode(starts));
    for (RowBlock block : List.of(vectors, irregular, zeros)) {
      hash = RandomStreams.mix(hash, block.fingerprint());
    }
    return hash;
  }

  int count() {
    return starts.length - 1;
  }

  int length(int row) {
    return starts[row + 1] - starts[row];
  }
}

package org.auxin.search.ivf;

import java.util.Arrays;
import java.util.stream.LongStream;
import org.auxin.search.VectorBlock;

/**
 * A shard whose vectors go by their ordinals and not by their rows' ids, as those of a first pass
 * do.
 *
 * @param starts the ordinal of the first vector of each of its own cells
 */
public record NumberedShard(IndexShard shard, int[] starts) implements IndexShard {

  public static NumberedShard of(IndexShard shard, CellDirectory directory) {
    return new NumberedShard(
        shard, Arrays.copyOfRange(directory.ordinalStarts(), shard.firstCell(), shard.endCell()));
  }

  @Override
  public int firstCell() {
    return shard.firstCell();
  }

  @Override
  public int endCell() {
    return shard.endCell();
  }

  @Override
  public VectorBlock cell(int number) {
    VectorBlock cell = shard.cell(number);
    long first = starts[number - firstCell()];
    return VectorBlock.of(
        cell.width, cell.values, LongStream.range(first, first + cell.count()).toArray());
  }
}

package org.auxin.search;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.RowBlock;

/**
 * A uniform sample in random order: the rows whose ids hash lowest. Samples of parts merge into the
 * sample of the whole, however it was split.
 */
public record VectorSample(long key, int limit, VectorBlock vectors) implements Serializable {
  public static VectorSample empty(long key, int limit, int width) {
    return new VectorSample(key, limit, new VectorSelection(width).build());
  }

  /** The sample of some rows, among those whose random number from 0 to 1 is below a share. */
  public VectorSample of(RowBlock rows, double share, Metric metric, String side) {
    int[] chosen =
        IntStream.range(0, rows.count())
            .filter(row -> RandomStreams.uniform(key, rows.ids()[row]) < share)
            .toArray();
    int[] kept = lowest(Arrays.stream(chosen).mapToLong(row -> rows.ids()[row]).toArray());
    Arrays.setAll(kept, i -> chosen[kept[i]]);
    return new VectorSample(key, limit, VectorBlock.of(rows, kept, metric, side));
  }

  /**
   * As the other {@code of}, for rows that are in a block already. Each copy is a row of its own.
   */
  public VectorSample of(VectorBlock block, double share) {
    int[] chosen =
        IntStream.range(0, block.ids.length)
            .filter(row -> RandomStreams.uniform(key, block.ids[row]) < share)
            .toArray();
    int[] kept = lowest(Arrays.stream(chosen).mapToLong(row -> block.ids[row]).toArray());
    float[] values = new float[kept.length * block.width];
    long[] ids = new long[kept.length];
    for (int i = 0; i < kept.length; i++) {
      int found = Arrays.binarySearch(block.idStarts, chosen[kept[i]]);
      int vector = found >= 0 ? found : -found - 2;
      System.arraycopy(block.values, vector * block.width, values, i * block.width, block.width);
      ids[i] = block.ids[chosen[kept[i]]];
    }
    return new VectorSample(key, limit, VectorBlock.of(block.width, values, ids));
  }

  /** No row with a higher random number than this can still enter the sample. */
  public double share() {
    return limit == 0
        ? 0
        : vectors.count() < limit ? 1 : RandomStreams.uniform(key, vectors.firstId(limit - 1));
  }

  public VectorSample merge(List<VectorSample> others) {
    List<VectorBlock> blocks = new ArrayList<>(List.of(vectors));
    others.forEach(other -> blocks.add(other.vectors));
    blocks.removeIf(block -> block.count() == 0);
    if (blocks.size() < 2) {
      return blocks.isEmpty() ? this : new VectorSample(key, limit, blocks.get(0));
    }
    int[] starts = new int[blocks.size() + 1];
    for (int i = 0; i < blocks.size(); i++) {
      starts[i + 1] = starts[i] + blocks.get(i).count();
    }
    VectorSelection selection = new VectorSelection(vectors.width);
    for (int place : lowest(blocks.stream().flatMapToLong(b -> Arrays.stream(b.ids)).toArray())) {
      int found = Arrays.binarySearch(starts, place);
      int block = found >= 0 ? found : -found - 2;
      selection.add(blocks.get(block), place - starts[block]);
    }
    return new VectorSample(key, limit, selection.build());
  }

  private int[] lowest(long[] ids) {
    return lowest(key, ids, limit);
  }

  /** The places of so many ids that hash lowest, the lowest first. */
  public static int[] lowest(long key, long[] ids, int limit) {
    long[] hashes = new long[ids.length];
    Arrays.setAll(hashes, i -> RandomStreams.mix(key, ids[i]) >>> 1);
    return Arrays.copyOf(VectorSelection.ascending(hashes), Math.min(limit, ids.length));
  }
}

package org.auxin.search.ivf;

import java.util.Arrays;
import org.auxin.math.Matrix;
import org.auxin.search.Sendable;
import org.auxin.search.VectorBlock;

/**
 * A shard as its first pass sees it: {@link ByteCodes} of the short vectors, under their ordinals.
 *
 * @param centroids those of the shard's own cells
 */
public record CodedShard(int firstCell, Matrix centroids, ByteCodes[] cells) implements IndexShard {

  public static CodedShard of(IndexShard whole, CellDirectory directory) {
    int first = whole.firstCell();
    int[] ordinals = directory.ordinalStarts();
    Matrix own = directory.centroids().cells.slice(first, whole.endCell() - first).copy();
    ByteCodes[] cells = new ByteCodes[own.rows];
    for (int i = 0; i < cells.length; i++) {
      VectorBlock vectors = directory.projection().shortenCell(whole.cell(first + i));
      int[] homes = new int[vectors.count()];
      Arrays.fill(homes, i);
      cells[i] = ByteCodes.of(vectors, homes, own, ordinals[first + i]);
    }
    return new CodedShard(first, own, cells);
  }

  @Override
  public int endCell() {
    return firstCell + cells.length;
  }

  @Override
  public VectorBlock cell(int number) {
    return cells[number - firstCell].decode(centroids);
  }

  /** Other shards know the home by its number among all cells. */
  @Override
  public Sendable sendable(int number) {
    ByteCodes own = cells[number - firstCell];
    int[] homes = new int[own.homes().length];
    Arrays.fill(homes, number);
    return new ByteCodes(own.ids(), homes, own.steps(), own.codes());
  }
}

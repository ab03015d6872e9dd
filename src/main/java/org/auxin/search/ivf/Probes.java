package org.auxin.search.ivf;

import java.io.Serializable;
import java.util.Arrays;
import org.auxin.math.IntList;

/**
 * The cells that each of some vectors visits, nearest first. If vector 0 probes the cells 4 and 2,
 * vector 1 none and vector 2 cell 4, the starts are 0, 2, 2, 3 and the cells 4, 2, 4. After a first
 * pass, the finalists of a vector take the place of its cells, by their ordinals.
 *
 * @param starts where each vector's cells start, and at the end their number
 */
public record Probes(int[] starts, int[] cells) implements Serializable {
  /** Stands for every cell, for any number of vectors. */
  public static final Probes ALL = new Probes(new int[0], new int[0]);

  public boolean isAll() {
    return starts.length == 0;
  }

  public int vectors() {
    return starts.length - 1;
  }

  /** Every vector's probes of the cells from {@code first} up to {@code end}. */
  public Probes within(int first, int end) {
    return isAll() ? this : kept(first, end, true);
  }

  /** Every vector's probes of the other cells. */
  public Probes outside(int first, int end) {
    return kept(first, end, false);
  }

  /** The probes of the vectors from one place up to another. */
  public Probes slice(int from, int to) {
    int[] shifted = new int[to - from + 1];
    Arrays.setAll(shifted, i -> starts[from + i] - starts[from]);
    return new Probes(shifted, Arrays.copyOfRange(cells, starts[from], starts[to]));
  }

  /** Whether a vector probes a cell. */
  public boolean has(int vector, int cell) {
    for (int at = starts[vector]; at < starts[vector + 1]; at++) {
      if (cells[at] == cell) {
        return true;
      }
    }
    return false;
  }

  private Probes kept(int first, int end, boolean inside) {
    int[] keptStarts = new int[starts.length];
    int[] kept = new int[cells.length];
    int count = 0;
    for (int vector = 0; vector < vectors(); vector++) {
      for (int at = starts[vector]; at < starts[vector + 1]; at++) {
        kept[count] = cells[at];
        count += (Integer.compareUnsigned(cells[at] - first, end - first) < 0) == inside ? 1 : 0;
      }
      keptStarts[vector + 1] = count;
    }
    return new Probes(keptStarts, Arrays.copyOf(kept, count));
  }

  /** Collects the cells of one vector after another. */
  public static final class Builder {
    private final IntList starts = new IntList();
    private final IntList cells = new IntList();

    public Builder() {
      endVector();
    }

    public void add(int cell) {
      cells.add(cell);
    }

    public void endVector() {
      starts.add(cells.size());
    }

    public Probes build() {
      return new Probes(starts.toArray(), cells.toArray());
    }
  }
}

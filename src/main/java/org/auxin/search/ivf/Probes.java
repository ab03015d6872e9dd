package org.auxin.search.ivf;

import java.io.Serializable;
import org.auxin.math.IntList;

/**
 * The cells that each of some vectors visits, nearest first. If vector 0 probes the cells 4 and 2,
 * vector 1 none and vector 2 cell 4, the starts are 0, 2, 2, 3 and the cells 4, 2, 4.
 *
 * @param starts where each vector's cells start, and at the end their number
 */
public record Probes(int[] starts, int[] cells) implements Serializable {
  /** Stands for every cell, for any number of vectors. */
  public static final Probes ALL = new Probes(new int[0], new int[0]);

  public boolean isAll() {
    return starts.length == 0;
  }

  /** Every vector's probes of the cells from {@code first} up to {@code end}. */
  public Probes within(int first, int end) {
    if (isAll()) {
      return this;
    }
    Builder kept = new Builder();
    for (int vector = 0; vector < starts.length - 1; vector++) {
      for (int at = starts[vector]; at < starts[vector + 1]; at++) {
        if (cells[at] >= first && cells[at] < end) {
          kept.add(cells[at]);
        }
      }
      kept.endVector();
    }
    return kept.build();
  }

  /** Collects the cells of one vector after another. */
  static final class Builder {
    private final IntList starts = new IntList();
    private final IntList cells = new IntList();

    Builder() {
      endVector();
    }

    void add(int cell) {
      cells.add(cell);
    }

    /** Whether the vector at hand has a cell yet. */
    boolean isOpen() {
      return cells.size() > starts.get(starts.size() - 1);
    }

    void endVector() {
      starts.add(cells.size());
    }

    Probes build() {
      return new Probes(starts.toArray(), cells.toArray());
    }
  }
}

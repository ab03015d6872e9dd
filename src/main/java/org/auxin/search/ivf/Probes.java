package org.auxin.search.ivf;

import java.io.Serializable;
import java.util.Arrays;

/**
 * The cells that each of some vectors visits, nearest first.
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
    private int[] starts = new int[64];
    private int[] cells = new int[256];
    private int vectors;
    private int size;

    void add(int cell) {
      if (size == cells.length) {
        cells = Arrays.copyOf(cells, 2 * size);
      }
      cells[size++] = cell;
    }

    /** Whether the vector at hand has a cell yet. */
    boolean isOpen() {
      return size > starts[vectors];
    }

    void endVector() {
      if (++vectors == starts.length) {
        starts = Arrays.copyOf(starts, 2 * vectors);
      }
      starts[vectors] = size;
    }

    Probes build() {
      return new Probes(Arrays.copyOf(starts, vectors + 1), Arrays.copyOf(cells, size));
    }
  }
}

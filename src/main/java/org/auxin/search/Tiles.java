package org.auxin.search;

import java.util.Arrays;
import java.util.function.IntToLongFunction;
import org.auxin.math.LongIndex;

/**
 * Lays vectors out for matrix products that round each alike, whichever others it comes with. BLAS
 * rounds a row by the product's shape and by the row's place in it. So all tiles have one height,
 * and a vector's hash fixes its place.
 */
public final class Tiles {
  /** A place that holds no vector. */
  public static final int EMPTY = -1;

  private Tiles() {}

  /**
   * For each place of each tile in turn, the item there. With a height of 2, items whose hashes
   * name the places 1, 0 and 1 give 1, 0, EMPTY, 2.
   */
  public static int[] layout(int items, IntToLongFunction hashes, int height) {
    int[] places = new int[items];
    int[] taken = new int[height];
    int tiles = 0;
    for (int item = 0; item < items; item++) {
      int place = LongIndex.partitionOf(hashes.applyAsLong(item), height);
      places[item] = taken[place]++ * height + place;
      tiles = Math.max(tiles, taken[place]);
    }
    int[] layout = new int[tiles * height];
    Arrays.fill(layout, EMPTY);
    for (int item = 0; item < items; item++) {
      layout[places[item]] = item;
    }
    return layout;
  }
}

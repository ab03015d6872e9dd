package org.auxin.table.encode;

import java.util.List;
import org.auxin.table.parse.Words;

/**
 * A run of features of which a row has at most one, which is its category.
 *
 * @param names the category of each feature; none if the features are hashed slots
 * @param flag the feature that flags a gap, or -1
 */
public record CategoryFeatures(int first, int count, List<String> names, int flag) {
  /** The key of a row that has none of the features. */
  public static final int UNKNOWN = 0;

  public static final int GAP = 1;

  /** The number of a category, which is the same whatever other categories its column has. */
  public static int keyOf(String name) {
    return Math.floorMod(Words.hash(name), HashedEncoding.SLOTS);
  }

  /** The key of each feature; none for slots, whose places are their keys. */
  public int[] keys() {
    return names.stream().mapToInt(CategoryFeatures::keyOf).toArray();
  }
}

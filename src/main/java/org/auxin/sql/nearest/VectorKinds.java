package org.auxin.sql.nearest;

import java.io.Serializable;
import java.util.Optional;

/**
 * The kinds of vector that some rows hold.
 *
 * @param regular how many a search can take
 * @param irregular how many have a NaN, or an infinite or huge value
 */
record VectorKinds(long regular, long irregular, int minWidth, int maxWidth)
    implements Serializable {
  static final VectorKinds NONE = new VectorKinds(0, 0, Integer.MAX_VALUE, -1);

  private static final int MAX_WIDTH = 65_536;

  VectorKinds and(VectorKinds other) {
    return new VectorKinds(
        regular + other.regular,
        irregular + other.irregular,
        Math.min(minWidth, other.minWidth),
        Math.max(maxWidth, other.maxWidth));
  }

  /** Why a search cannot give Spark's result for these vectors. */
  Optional<String> obstacle() {
    if (minWidth < maxWidth) {
      return Optional.of("the vectors differ in length, from " + minWidth + " to " + maxWidth);
    }
    return minWidth == 0 || maxWidth > MAX_WIDTH
        ? Optional.of("the vectors have " + maxWidth + " values")
        : Optional.empty();
  }
}

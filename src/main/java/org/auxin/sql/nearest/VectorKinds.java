package org.auxin.sql.nearest;

import java.io.Serializable;
import java.util.Optional;

/**
 * What kinds of vector some rows hold.
 *
 * @param ranked how many can be ranked
 * @param finite whether the distances of all of those are finite floats
 */
record VectorKinds(long ranked, int minWidth, int maxWidth, boolean finite)
    implements Serializable {
  static final VectorKinds NONE = new VectorKinds(0, Integer.MAX_VALUE, -1, true);

  private static final int MAX_WIDTH = 65_536;

  VectorKinds and(VectorKinds other) {
    return new VectorKinds(
        ranked + other.ranked,
        Math.min(minWidth, other.minWidth),
        Math.max(maxWidth, other.maxWidth),
        finite && other.finite);
  }

  /** Why a search cannot give Spark's result for these vectors. */
  Optional<String> obstacle() {
    if (minWidth < maxWidth) {
      return Optional.of("the vectors differ in length");
    }
    if (minWidth == 0 || maxWidth > MAX_WIDTH) {
      return Optional.of("the vectors have " + maxWidth + " values");
    }
    return finite
        ? Optional.empty()
        : Optional.of("a vector has a NaN, or an infinite or huge value");
  }
}

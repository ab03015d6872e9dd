package org.auxin.search;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/** The distance between two vectors. Smaller is nearer under every metric. */
public enum Metric {
  /** The squared Euclidean distance. */
  L2,
  /** One minus the cosine of the angle. */
  COSINE,
  /** Minus the inner product. */
  DOT;

  /** The names that users write, with the default first. */
  public static List<String> names() {
    return Arrays.stream(values()).map(Metric::toString).toList();
  }

  /** The metric with one of the {@link #names}, in any case. */
  public static Metric of(String name) {
    return valueOf(name.toUpperCase(Locale.ROOT));
  }

  /**
   * Turns {@link Distances#between} into this distance. Unit vectors are twice as far apart,
   * squared, as one minus their cosine.
   */
  public double unit() {
    return this == COSINE ? 0.5 : 1;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}

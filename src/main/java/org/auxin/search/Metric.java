package org.auxin.search;

import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** The distance between two vectors. Smaller is nearer under every metric. */
public enum Metric {
  /** The squared Euclidean distance. */
  L2,
  /** One minus the cosine of the angle. */
  COSINE,
  /** Minus the inner product. */
  DOT,

  /**
   * One minus the share of two rows' non-zero features that both have. Only sparse searches take
   * it.
   */
  JACCARD;

  /**
   * Two multiples of one vector can be this far apart once both are rounded to unit length. Each is
   * rounded twice, as a multiple and as a unit vector, and each time moves by at most u = 2^-24 of
   * its length. Their squared distance is thus at most (4 u)^2 = 5.7e-14.
   */
  public static final double UNIT_ROUNDING = 1e-13;

  /** The names that users write for dense vectors, with the default first. */
  public static List<String> names() {
    return Stream.of(L2, COSINE, DOT).map(Metric::toString).toList();
  }

  /** The metric of a name, in any case. */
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

  /** A user's radius as a bound on {@link Distances#between}. */
  public double inner(double radius) {
    return radius / unit() + (this == COSINE ? UNIT_ROUNDING : 0);
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}

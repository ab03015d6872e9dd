package org.auxin.search.ivf;

import static org.auxin.search.ScanKernels.Chosen.KERNELS;

import java.util.Arrays;
import org.auxin.math.Matrix;
import org.auxin.search.Candidates;
import org.auxin.search.Distances;
import org.auxin.search.ScanKernels;
import org.auxin.search.VectorBlock;

/** One vector's distances from some centroids. It serves one thread. */
final class DistanceRow {
  /** Below this share of a vector's squared length, a product's rounding drowns a distance. */
  private static final float RESOLUTION = 1e-4f;

  private static final int STRIDE = 16;
  private static final int MAX_GROUPED = 24;

  final float[] distances;

  /** The number of the centroid at each place. */
  final int[] numbers;

  int count;

  /** The place of the least distance; of equal ones, the first. */
  int nearest;

  float least;

  /** The second least distance, or infinity. */
  float second;

  /** The places that {@link #gather} found. */
  final Candidates near;

  final float[] minima = new float[ScanKernels.GROUPS];
  private final long[] ranked;

  private final float[] squares;
  private final int[] runEnds;
  private int runs;

  DistanceRow(int capacity, int tables) {
    squares = new float[tables];
    runEnds = new int[tables + 1];
    distances = new float[capacity];
    numbers = new int[capacity];
    near = new Candidates(capacity);
    ranked = new long[capacity];
  }

  void clear() {
    count = 0;
    runs = 0;
  }

  /**
   * Adds the scores of a table's centroids.
   *
   * @param square the squared length that the vector had in their product
   */
  void append(float[] scores, int from, CentroidTable table, float square) {
    System.arraycopy(scores, from, distances, count, table.numbers.length);
    System.arraycopy(table.numbers, 0, numbers, count, table.numbers.length);
    count += table.numbers.length;
    squares[runs] = square;
    runEnds[++runs] = count;
  }

  /**
   * The place at which the centroids of a table start, by the order in which the tables were added.
   */
  int start(int run) {
    return runEnds[run];
  }

  /** Finds the nearest, after measuring again those distances that rounding has drowned. */
  void sharpen(VectorBlock block, int vector, Matrix centroids) {
    findNearest();
    for (int run = 0; run < runs; run++) {
      if (second < RESOLUTION * squares[run]) {
        for (int i = runEnds[run]; i < runEnds[run + 1]; i++) {
          if (distances[i] < 10 * RESOLUTION * squares[run]) {
            distances[i] =
                (float)
                    Distances.squared(
                        block.values,
                        vector * block.width,
                        centroids.data,
                        centroids.start(numbers[i]),
                        block.width);
          }
        }
        findNearest();
      }
    }
  }

  /** Finds the nearest, after taking a multiple of each centroid's radius from its score. */
  void favour(float[] radii, float bonus) {
    for (int i = 0; i < count; i++) {
      distances[i] -= bonus * radii[numbers[i]];
    }
    findNearest();
  }

  private void findNearest() {
    gather(boundOf(2));
    least = Float.POSITIVE_INFINITY;
    second = Float.POSITIVE_INFINITY;
    nearest = 0;
    for (int i = 0; i < near.count; i++) {
      int place = near.places[i];
      float distance = distances[place];
      second = Math.min(second, Math.max(least, distance));
      if (distance < least || (distance == least && place < nearest)) {
        least = distance;
        nearest = place;
      }
    }
  }

  /** Ranks at least so many of the nearest places, for {@link #ranked}. */
  void rankNearest(int wanted) {
    if (wanted <= MAX_GROUPED) {
      gather(boundOf(wanted));
    } else {
      // Every few places are sorted first, to guess how far to look.
      near.count = 0;
      for (int place = 0; place < count; place += STRIDE) {
        near.places[near.count++] = place;
      }
      rankGathered();
      int guess = wanted / STRIDE + 2;
      gather(guess < near.count ? distances[ranked(guess)] : Float.POSITIVE_INFINITY);
      if (near.count < wanted) {
        gather(Float.POSITIVE_INFINITY);
      }
    }
    rankGathered();
  }

  /**
   * Ranks so many places, which are then the nearest by {@link Distances#squared} however the
   * products were rounded. If others are too close to tell, all those are measured.
   *
   * <p>With x and c taken from a table's origin, the terms of a score come to {@code (|x| + |c|)^2
   * <= 8 |x|^2 + 2 d}, as {@code |c| <= |x| + sqrt(d)}. Adding them, centring, and the error of the
   * measured distance itself cost under (1.25 w + 16) 2^-24 of that. A place can thus pass the last
   * of the wanted only if it is within two such errors.
   */
  void settle(int wanted, VectorBlock block, int vector, Matrix centroids) {
    float last = least;
    if (wanted > 1) {
      rankNearest(wanted);
      last = distances[ranked(wanted - 1)];
    }
    float square = 0;
    for (int run = 0; run < runs; run++) {
      square = Math.max(square, squares[run]);
    }
    float limit =
        last
            + (float)
                (2.1
                    * (1.25 * block.width + 16)
                    * 0x1p-24
                    * (8.0 * square + 2.0 * Math.max(0, last)))
            + block.width * Float.MIN_NORMAL;
    if (wanted == 1 && second > limit) {
      ranked[0] = nearest;
      return;
    }
    gather(limit);
    if (near.count > wanted) {
      // Ties go to the lower centroid, since the places follow the rounded order of the groups.
      for (int i = 0; i < near.count; i++) {
        int number = numbers[near.places[i]];
        float distance =
            (float)
                Distances.squared(
                    block.values,
                    vector * block.width,
                    centroids.data,
                    centroids.start(number),
                    block.width);
        ranked[i] = (long) Float.floatToRawIntBits(distance) << 32 | number;
      }
      Arrays.sort(ranked, 0, near.count);
      for (int rank = 0; rank < wanted; rank++) {
        int at = 0;
        while (numbers[near.places[at]] != (int) ranked[rank]) {
          at++;
        }
        ranked[rank] = near.places[at];
      }
    } else if (wanted == 1) {
      ranked[0] = nearest;
    }
  }

  /** Finds the places whose distance is at most a limit. */
  void gather(float limit) {
    near.atMost(distances, 0, count, limit);
  }

  /**
   * Gaps are not negative, so their bits order as they do. An entry has them above its place: place
   * 5 at a gap of 1 is 0x3F80_0000_0000_0005.
   */
  void rankGathered() {
    for (int i = 0; i < near.count; i++) {
      int place = near.places[i];
      ranked[i] = (long) Float.floatToRawIntBits(distances[place] - least) << 32 | place;
    }
    Arrays.sort(ranked, 0, near.count);
  }

  /** The place that has a rank among those that were ranked last. */
  int ranked(int rank) {
    return (int) ranked[rank];
  }

  /** A distance that at least a few places reach, since as many of their groups' minima do. */
  private float boundOf(int few) {
    if (count < ScanKernels.GROUPS) {
      return Float.POSITIVE_INFINITY;
    }
    KERNELS.minima(distances, 0, count, minima);
    return KERNELS.kthLeast(minima, few);
  }
}

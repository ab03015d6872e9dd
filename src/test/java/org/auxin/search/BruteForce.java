package org.auxin.search;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.auxin.math.RandomStreams;
import org.auxin.math.SyntheticVectors;

/** Neighbours and groups from every pair in double precision, for the searches to be held to. */
public final class BruteForce {
  private BruteForce() {}

  /** One neighbour of a query. */
  public record Hit(long id, double distance) {}

  public static double distance(Metric metric, float[] a, float[] b) {
    double squared = 0;
    double dot = 0;
    double aa = 0;
    double bb = 0;
    int both = 0;
    int either = 0;
    for (int i = 0; i < a.length; i++) {
      squared += ((double) a[i] - b[i]) * ((double) a[i] - b[i]);
      dot += (double) a[i] * b[i];
      aa += (double) a[i] * a[i];
      bb += (double) b[i] * b[i];
      both += a[i] != 0 && b[i] != 0 ? 1 : 0;
      either += a[i] != 0 || b[i] != 0 ? 1 : 0;
    }
    return switch (metric) {
      case L2 -> squared;
      case DOT -> 0.0 - dot;
      case COSINE -> 1 - dot / Math.sqrt(aa * bb);
      case JACCARD -> 1 - (double) both / either;
    };
  }

  /** The rows that a test admits, nearest first and ties to the lower id. */
  public static List<Hit> ranked(
      Metric metric, float[] query, float[][] base, IntPredicate admitted) {
    return IntStream.range(0, base.length)
        .filter(admitted)
        .mapToObj(row -> new Hit(row, distance(metric, query, base[row])))
        .sorted(Comparator.comparingDouble(Hit::distance))
        .toList();
  }

  /**
   * Rows of a few non-zeros, in families that share some. Low columns are common, as frequent words
   * are, and have small values.
   */
  public static float[][] sparseRows(int count, int width, int nonZeros, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    float[][] rows = new float[count][];
    for (int row = 0; row < count; row++) {
      rows[row] = row % 8 == 0 ? new float[width] : rows[row - 1].clone();
      for (int column = 0; column < width; column++) {
        rows[row][column] = rows[row][column] != 0 && random.nextInt(4) > 0 ? rows[row][column] : 0;
      }
      for (int i = 0; i < (row % 8 == 0 ? nonZeros : nonZeros / 4); i++) {
        int column = (int) Math.pow(width, random.nextDouble());
        rows[row][column] = (float) (Math.log(1 + column) * (0.5 + random.nextDouble()));
      }
    }
    return rows;
  }

  /** The k nearest rows but for one, which may be -1 for none. A row's id is its position. */
  public static List<Hit> nearest(Metric metric, float[] query, float[][] base, int k, int except) {
    double[] distances = new double[base.length];
    Arrays.setAll(
        distances,
        row -> row == except ? Double.POSITIVE_INFINITY : distance(metric, query, base[row]));
    double[] sorted = distances.clone();
    Arrays.sort(sorted);
    double limit = sorted[Math.min(k, base.length) - 1];
    return IntStream.range(0, base.length)
        .filter(row -> row != except && distances[row] <= limit)
        .mapToObj(row -> new Hit(row, distances[row]))
        .sorted(Comparator.comparingDouble(Hit::distance))
        .limit(k)
        .toList();
  }

  /** For each row, the least row that a chain of steps within the distance leads to. */
  public static int[] groups(Metric metric, float[][] rows, double within) {
    int[] groups = new int[rows.length];
    Arrays.fill(groups, -1);
    for (int first = 0; first < rows.length; first++) {
      Deque<Integer> open = new ArrayDeque<>(groups[first] < 0 ? List.of(first) : List.of());
      groups[first] = groups[first] < 0 ? first : groups[first];
      while (!open.isEmpty()) {
        int row = open.remove();
        for (int other = first; other < rows.length; other++) {
          if (groups[other] < 0 && distance(metric, rows[row], rows[other]) <= within) {
            groups[other] = first;
            open.add(other);
          }
        }
      }
    }
    return groups;
  }

  /** Rows that behave like embeddings, numbered from {@code first} in the generator's stream. */
  public static float[][] rows(int first, int count, int width) {
    SyntheticVectors generator = new SyntheticVectors(7, width);
    return IntStream.range(first, first + count).mapToObj(generator::row).toArray(float[][]::new);
  }

  /** Rows with a steep spectrum: such rows of 12 values, turned into many and blurred a little. */
  public static float[][] steepRows(int first, int count, int width) {
    double[] turn = RandomStreams.gaussians(12 * width, new SplittableRandom(3));
    float[][] few = rows(first, count, 12);
    float[][] rows = new float[count][width];
    for (int row = 0; row < count; row++) {
      SplittableRandom random = RandomStreams.of(3, "blur", first + row);
      for (int i = 0; i < width; i++) {
        double sum = 0.25 * random.nextGaussian();
        for (int j = 0; j < 12; j++) {
          sum += few[row][j] * turn[j * width + i];
        }
        rows[row][i] = (float) sum;
      }
    }
    return rows;
  }

  /** The rows as one block, under their positions. */
  public static VectorBlock block(float[][] rows) {
    int width = rows[0].length;
    float[] values = new float[rows.length * width];
    for (int row = 0; row < rows.length; row++) {
      System.arraycopy(rows[row], 0, values, row * width, width);
    }
    return VectorBlock.of(width, values, LongStream.range(0, rows.length).toArray());
  }
}

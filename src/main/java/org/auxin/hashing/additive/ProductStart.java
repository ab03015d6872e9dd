package org.auxin.hashing.additive;

import static org.auxin.hashing.additive.Piece.WORDS;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Runner;
import org.auxin.search.VectorBatch;

/**
 * The start of additive codes: a product quantizer (Jégou et al.), found by k-means on each byte's
 * share of the columns. It is an additive quantizer whose codewords are zero outside that share.
 */
public final class ProductStart<D> {
  private static final int ITERATIONS = 8;

  /** Each first centre is the mean of about this many random rows. */
  private static final int ROWS_PER_SEED = 2;

  private final Runner<D> runner;
  private final ScaledRows<D> rows;
  private final long count;
  private final long seed;

  /**
   * Codebooks, and how well they fit.
   *
   * @param error the mean squared distance from a row to its code, less the row's squared norm
   */
  private record Fitted(Codebooks codebooks, double error) {}

  /** A start on about {@code count} rows. */
  public ProductStart(Runner<D> runner, ScaledRows<D> rows, long count, long seed) {
    this.runner = runner;
    this.rows = rows;
    this.count = count;
    this.seed = seed;
  }

  /**
   * Tries the columns as they are, which suits features whose neighbours belong together, and the
   * principal axes dealt out evenly, which suits the rest. It keeps whichever fits better.
   *
   * @param axes the leading principal axes as rows, with their variances in falling order
   */
  public Codebooks fit(Matrix axes, double[] variances, int bytes, int codebooksPerPiece) {
    Matrix rotation = ExactProducts.round(balanced(axes, variances, bytes));
    Fitted best = kMeans(Codebooks.blank(rotation, rotation.rows, bytes, codebooksPerPiece));
    if (rotation.rows == axes.columns) {
      Fitted plain =
          kMeans(Codebooks.blank(new Matrix(0, 0), axes.columns, bytes, codebooksPerPiece));

      best = plain.error() <= best.error() ? plain : best;
    }
    return best.codebooks();
  }

  /**
   * Eigenvalue allocation (Ge et al., Optimized product quantization): the axes are dealt to the
   * bytes a layer at a time, the largest to the byte whose product of variances is least so far.
   * Rows of zeros fill the shares of bytes that get no axis.
   */
  private static Matrix balanced(Matrix axes, double[] variances, int bytes) {
    int columns = Math.max(axes.rows, bytes);
    Matrix rotation = new Matrix(columns, axes.columns);
    double[] logProducts = new double[bytes];
    int axis = 0;
    for (int layer = 0; axis < axes.rows; layer++) {
      List<Integer> order = new ArrayList<>();
      for (int i = 0; i < bytes; i++) {
        // A stride that is prime to any length spreads the first axes over all the pieces.
        int index = (int) (i * 131L % bytes);
        if (Codebooks.share(index, columns, bytes) + layer
            < Codebooks.share(index + 1, columns, bytes)) {
          order.add(index);
        }
      }
      order.sort((a, b) -> Double.compare(logProducts[a], logProducts[b]));
      for (int i = 0; i < order.size() && axis < axes.rows; i++, axis++) {
        int column = Codebooks.share(order.get(i), columns, bytes) + layer;
        rotation.slice(column, 1).copyFrom(axes.slice(axis, 1));
        logProducts[order.get(i)] += Math.log(Math.max(variances[axis], 1e-12));
      }
    }
    return rotation;
  }

  private Fitted kMeans(Codebooks blank) {
    Matrix[] centres = new Matrix[0];
    double error = 0;
    for (int iteration = 0; iteration <= ITERATIONS; iteration++) {
      Bundle sums = assign(runner, rows, blank, centres, count, seed);
      SplittableRandom random = RandomStreams.of(seed, "split centres", iteration);
      centres = new Matrix[blank.bytes()];
      for (int i = 0; i < centres.length; i++) {
        centres[i] = means(sums.matrix("sums" + i), sums.longs("counts" + i), random);
      }
      error = sums.number("error");
    }
    List<Piece> pieces = new ArrayList<>();
    for (Piece piece : blank.pieces()) {
      Matrix words = piece.codewords().copy();
      for (int m = 0, column = 0; m < piece.codebooks(); m++) {
        Matrix book = centres[piece.firstByte() + m];
        for (int c = 0; c < WORDS; c++) {
          System.arraycopy(
              book.data,
              book.start(c),
              words.data,
              words.start(WORDS * m + c) + column,
              book.columns);
        }
        column += book.columns;
      }
      pieces.add(piece.with(words));
    }
    return new Fitted(blank.with(pieces), error);
  }

  /** Sums the rows nearest to each centre; with no centres yet, a few random rows for each. */
  private static <D> Bundle assign(
      Runner<D> runner,
      ScaledRows<D> rows,
      Codebooks blank,
      Matrix[] centres,
      long count,
      long seed) {
    // The blank codewords stay on the driver.
    Codebooks context = blank.with(List.of());
    int bytes = blank.bytes();
    int columns = blank.columns();
    long parameterSpecs = Math.max(WORDS, count / ROWS_PER_SEED);
    return Collectives.sum(
        runner,
        (place, data, state) -> {
          SplittableRandom random = RandomStreams.of(seed, "first centres", place.partition());
          Matrix buffer = new Matrix(VectorBatch.ROWS, columns);
          float[] slice = new float[VectorBatch.ROWS * (columns / bytes + 1)];
          Matrix dots = new Matrix(VectorBatch.ROWS, WORDS);
          List<Cluster> clusters = new ArrayList<>();
          for (int i = 0; i < bytes; i++) {
            int first = Codebooks.share(i, columns, bytes);
            clusters.add(new Cluster(first, Codebooks.share(i + 1, columns, bytes) - first));
          }
          rows.forEachBatch(
              data,
              x -> {
                Matrix rotated = context.rotate(x, buffer);
                for (int i = 0; i < bytes; i++) {
                  Cluster cluster = clusters.get(i);
                  Matrix part = Piece.columns(rotated, cluster.first, cluster.sums.columns, slice);
                  if (centres.length == 0) {
                    cluster.addAtRandom(part, parameterSpecs, random);
                  } else {
                    cluster.addToNearest(part, centres[i], dots.top(x.rows));
                  }
                }
              });
          Bundle sums = new Bundle();
          for (int i = 0; i < bytes; i++) {
            sums.put("sums" + i, clusters.get(i).sums).put("counts" + i, clusters.get(i).counts);
          }
          return sums.putNumber("error", clusters.stream().mapToDouble(c -> c.error).sum());
        });
  }

  /** A centre that got no row moves next to the one with most, and will take half of its rows. */
  private static Matrix means(Matrix sums, long[] counts, SplittableRandom random) {
    for (int c = 0; c < WORDS; c++) {
      Blas.scale(sums.columns, 1f / (float) Math.max(1, counts[c]), sums.data, sums.start(c));
    }
    double[] sizes = Arrays.stream(counts).asDoubleStream().toArray();
    for (int c = 0; c < WORDS; c++) {
      if (counts[c] == 0) {
        int largest = 0;
        for (int other = 1; other < WORDS; other++) {
          largest = sizes[other] > sizes[largest] ? other : largest;
        }
        for (int i = 0; i < sums.columns; i++) {
          sums.set(c, i, (float) (sums.get(largest, i) * (1 + random.nextGaussian() / 64)));
        }
        sizes[largest] /= 2;
        sizes[c] = sizes[largest];
      }
    }
    return sums;
  }

  /** One partition's sums for one byte. */
  private static final class Cluster {
    final int first;
    final Matrix sums;
    final long[] counts = new long[WORDS];
    final Matrix norms = new Matrix(1, WORDS);
    boolean hasNorms;
    double error;

    Cluster(int first, int width) {
      this.first = first;
      sums = new Matrix(WORDS, width);
    }

    void addAtRandom(Matrix x, long parameterSpecs, SplittableRandom random) {
      for (int row = 0; row < x.rows; row++) {
        long slot = random.nextLong(parameterSpecs);
        if (slot < WORDS) {
          add(x, row, (int) slot);
        }
      }
    }

    void addToNearest(Matrix x, Matrix centres, Matrix distances) {
      for (int c = 0; !hasNorms && c < WORDS; c++) {
        norms.data[c] = (float) centres.squaredNorm(c);
      }
      hasNorms = true;
      distances.repeat(norms);
      Blas.timesTransposed(-2, x, centres, 1, distances);
      for (int row = 0; row < x.rows; row++) {
        int nearest = nearest(distances.data, distances.start(row));
        error += distances.get(row, nearest);
        add(x, row, nearest);
      }
    }

    private static int nearest(float[] distances, int from) {
      int nearest = 0;
      float least = distances[from];
      for (int c = 1; c < WORDS; c++) {
        if (distances[from + c] < least) {
          least = distances[from + c];
          nearest = c;
        }
      }
      return nearest;
    }

    private void add(Matrix x, int row, int centre) {
      counts[centre]++;
      for (int i = 0, from = x.start(row), to = sums.start(centre); i < x.columns; i++) {
        sums.data[to + i] += x.data[from + i];
      }
    }
  }
}

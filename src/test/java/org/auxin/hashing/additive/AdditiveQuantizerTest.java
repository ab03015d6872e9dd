package org.auxin.hashing.additive;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.auxin.hashing.BatchEncoder;
import org.auxin.hashing.Vectors;
import org.auxin.hashing.train.HashConfig;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.math.Row;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.Shard;
import org.auxin.rounds.TrainingLoop;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AdditiveQuantizerTest {
  private static final int WIDTH = 20;
  private static final Vectors DATA = Vectors.generated(0, 6000, WIDTH);
  private static final Vectors UNSEEN = Vectors.generated(6000, 300, WIDTH);
  private static AdditiveQuantizer trained;

  @BeforeAll
  static void train() {
    trained = train(DATA, 32, 4, 2);
  }

  private static AdditiveQuantizer train(Vectors data, int bits, int rounds, int partitions) {
    MemoryRunner<Shard> runner = data.runner(partitions);
    HashConfig config = Vectors.plan(bits, "additive", "linear", "itq", rounds, "additive.tries=4");
    return (AdditiveQuantizer) TrainingLoop.run(config.trainer(runner), runner).model();
  }

  private static float[] flat(float[]... rows) {
    Matrix all = new Matrix(rows.length, rows[0].length);
    for (int i = 0; i < rows.length; i++) {
      System.arraycopy(rows[i], 0, all.data, all.start(i), all.columns);
    }
    return all.data;
  }

  private static Matrix gaussians(int rows, int columns, long seed) {
    return Matrix.of(
        RandomStreams.gaussians(rows * columns, new SplittableRandom(seed)), rows, columns);
  }

  @Test
  void roundsBeatTheProductQuantizerOnUnseenRows() {
    assertThat(UNSEEN.reconstructionError(trained))
        .isLessThan(0.9 * UNSEEN.reconstructionError(train(DATA, 32, 0, 2)));
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 7, 128, 5000})
  void productsOfRoundedVectorsAreExact(int width) {
    Matrix a = gaussians(9, width, 1);
    Blas.scale(width, 1e9f, a.data, 0);
    Matrix b = ExactProducts.round(gaussians(11, width, 2));
    Matrix products = new Matrix(9, 11);
    Blas.timesTransposed(1, ExactProducts.round(a), b, 0, products);
    for (int i = 0; i < products.size(); i++) {
      double exact = 0;
      for (int d = 0; d < width; d++) {
        exact += (double) a.get(i / 11, d) * b.get(i % 11, d);
      }
      assertThat((double) products.data[i]).isEqualTo(exact, within(0.0));
    }
    assertThat(Vectors.squaredDistance(b.data, gaussians(11, width, 2).data))
        .isLessThan(3e-8 * width * b.size());
  }

  @Test
  void aCodeDependsOnNeitherItsPlaceNorItsBatch() {
    AdditiveQuantizer copy = AdditiveQuantizer.of(trained.toBundle().copy());
    byte[] together = trained.encode(flat(UNSEEN.rows()), 300);
    BatchEncoder alone = copy.encoder(1);
    for (int i = 0; i < 300; i++) {
      assertThat(alone.encode(Row.of(UNSEEN.rows()[i])))
          .isEqualTo(Arrays.copyOfRange(together, 4 * i, 4 * i + 4));
    }
    assertThat(trained.encode(new float[0], 0)).isEmpty();
  }

  @Test
  void noSingleByteCanImproveACode() {
    for (float[] row : Arrays.copyOf(UNSEEN.rows(), 20)) {
      byte[] code = trained.encode(row, 1);
      double error = Vectors.squaredDistance(row, trained.decode(code));
      for (int other = 0; other < 4 * 256; other++) {
        byte[] changed = code.clone();
        changed[other / 256] = (byte) other;
        assertThat(Vectors.squaredDistance(row, trained.decode(changed)))
            .isGreaterThan(0.98 * error);
      }
    }
  }

  @Test
  void triesFindBetterCodesThanSweepsAlone() {
    double[] errors =
        IntStream.of(0, 32)
            .mapToDouble(
                tries ->
                    UNSEEN.reconstructionError(
                        new AdditiveQuantizer(trained.scaling(), trained.codebooks(), tries)))
            .toArray();
    assertThat(errors[1]).isLessThan(0.95 * errors[0]);
  }

  @Test
  void theWStepSolvesTheNormalEquationsOfAllPartitions() {
    Piece piece = new Piece(0, 0, new Matrix(2 * 256, 3));
    Matrix x = gaussians(2000, 3, 3);
    byte[] codes = new byte[2 * x.rows];
    new SplittableRandom(4).nextBytes(codes);
    List<Bundle> parts = new ArrayList<>();
    for (int from : new int[] {0, 1000}) {
      CodebookSums sums = new CodebookSums(piece);
      sums.add(x.slice(from, 1000), codes, 2 * from, 2);
      parts.add(sums.toBundle());
    }
    Bundle solved = CodebookSums.solve(piece, parts);
    Matrix words = solved.matrix("codewords");
    double[] gradient = Arrays.stream(words.toDoubles()).map(value -> 0.05 * value).toArray();
    double error = 0;
    for (int i = 0; i < x.size(); i++) {
      int first = 3 * (codes[i / 3 * 2] & 0xFF) + i % 3;
      int second = 3 * (256 + (codes[i / 3 * 2 + 1] & 0xFF)) + i % 3;
      double residual = (double) words.data[first] + words.data[second] - x.data[i];
      gradient[first] += residual;
      gradient[second] += residual;
      error += residual * residual / x.rows;
    }
    assertThat(gradient).containsOnly(new double[] {0}, within(1e-4));
    assertThat(solved.number("error")).isCloseTo(error, within(1e-5));
  }

  /** Narrower than the code, not a multiple of it, in several pieces, and wider than the axes. */
  @ParameterizedTest
  @CsvSource({"1,32", "3,136", "37,72", "50,1024", "800,40"})
  void anyWidthDecodesAsTheStoredFormatSays(int width, int bits) {
    Vectors data = Vectors.generated(0, 90, width);
    AdditiveQuantizer model = train(data, bits, 1, 3);
    assertThat(model.bits()).isEqualTo(bits);
    byte[] codes = model.encode(flat(data.rows()), 90);
    float[] decoded = new float[80 * width];
    model.decode(codes, 10, 80, decoded);
    double spread = 1 / model.scaling().factor();
    for (int row = 10; row < 90; row++) {
      float[] found = Arrays.copyOfRange(decoded, (row - 10) * width, (row - 9) * width);
      assertThat(
              Vectors.squaredDistance(
                  found, plainlyDecoded(model.toBundle(), codes, row * bits / 8)))
          .isLessThan(1e-8 * spread * spread);
    }
    assertThat(data.reconstructionError(model)).isLessThan(0.2 * spread * spread);
  }

  private static float[] plainlyDecoded(Bundle weights, byte[] codes, int offset) {
    List<Double> rotated = new ArrayList<>();
    for (int piece = 0, at = offset; weights.has("codebooks." + piece); piece++) {
      Matrix words = weights.matrix("codebooks." + piece);
      for (int column = 0; column < words.columns; column++) {
        double sum = 0;
        for (int m = 0; m < words.rows / 256; m++) {
          sum += words.get(256 * m + (codes[at + m] & 0xFF), column);
        }
        rotated.add(sum);
      }
      at += words.rows / 256;
    }
    float[] vector = weights.floats("scaling.mean").clone();
    Matrix rotation = weights.has("rotation") ? weights.matrix("rotation") : null;
    for (int i = 0; i < vector.length; i++) {
      double sum = rotation == null ? rotated.get(i) : 0;
      for (int axis = 0; rotation != null && axis < rotation.rows; axis++) {
        sum += rotated.get(axis) * rotation.get(axis, i);
      }
      vector[i] += (float) (sum / weights.floats("scaling.factor")[0]);
    }
    return vector;
  }

  @Test
  void identicalRowsAndAHugeVectorGetSoundCodes() {
    float[][] same = new float[150][];
    Arrays.fill(same, new float[] {1, -2, 3, 4, 5});
    AdditiveQuantizer model = train(new Vectors(same), 32, 2, 2);
    assertThat(model.decode(model.encode(same[0], 1))).isEqualTo(same[0]);

    float[] huge = new float[WIDTH];
    huge[3] = 1e30f;
    float[] edge = trained.decode(trained.encode(huge, 1));
    assertThat(Arrays.stream(UNSEEN.rows())).allMatch(row -> row[3] < edge[3]);
  }
}

package org.auxin.hashing.train;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.SplittableRandom;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.auxin.hashing.Codes;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.Bundle;
import org.auxin.search.VectorBatch;

class DecoderSumsTest {
  @Property(tries = 20, seed = "1")
  void productsAndChangesBothGiveThePlainSums(@ForAll long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    int rows = random.nextInt(2500);
    int bits = random.nextInt(1, 140);
    int width = random.nextInt(1, 20);
    Matrix x = Matrix.of(RandomStreams.gaussians(rows * width, random), rows, width);
    Codes codes = codes(rows, bits, random);
    Codes others = codes(rows, bits, random);

    DecoderSums sums = new DecoderSums(bits, width);
    Matrix z = signs(codes);
    for (int from = 0; from < rows; from += VectorBatch.ROWS) {
      int count = Math.min(VectorBatch.ROWS, rows - from);
      sums.add(z.slice(from, count), x.slice(from, count));
    }
    SignedSums changes = new SignedSums(bits, width);
    for (int row = 0; row < rows; row++) {
      changes.change(codes, others, row, x, row);
    }
    assertPlainSums(sums.toBundle(codes), z, x);
    assertPlainSums(sums.toBundle(others, changes), signs(others), x);
  }

  private static void assertPlainSums(Bundle sums, Matrix z, Matrix x) {
    int order = z.columns + 1;
    double[] zz = new double[order * order];
    double[] zx = new double[order * x.columns];
    for (int row = 0; row < z.rows; row++) {
      for (int i = 0; i < order; i++) {
        double sign = i < z.columns ? z.get(row, i) : 1;
        for (int j = 0; j < order; j++) {
          zz[i * order + j] += sign * (j < z.columns ? z.get(row, j) : 1);
        }
        for (int d = 0; d < x.columns; d++) {
          zx[i * x.columns + d] += sign * x.get(row, d);
        }
      }
    }
    assertThat(sums.doubles("zz")).isEqualTo(zz);
    assertThat(sums.doubles("zx")).containsExactly(zx, within(1e-3));
  }

  private static Codes codes(int rows, int bits, SplittableRandom random) {
    Matrix values = Matrix.of(RandomStreams.gaussians(rows * bits, random), rows, bits);
    Codes codes = new Codes(rows, bits);
    for (int row = 0; row < rows; row++) {
      codes.setSigns(row, values.data, values.start(row));
    }
    return codes;
  }

  private static Matrix signs(Codes codes) {
    Matrix signs = new Matrix(codes.count(), codes.bits);
    codes.gatherSigns(IntStream.range(0, signs.rows).toArray(), 0, signs);
    return signs;
  }
}

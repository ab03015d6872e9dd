package org.auxin.hashing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.SplittableRandom;
import java.util.stream.IntStream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;

class CodeSolverTest {
  private static final int ROWS = 30;

  /** A random decoder, rows that are half its output and half noise, and the plain objective. */
  private record Problem(Decoder decoder, Matrix x) {
    static Problem random(int bits, int width, long seed) {
      SplittableRandom random = new SplittableRandom(seed);
      Matrix basis = Matrix.of(RandomStreams.gaussians(bits * width, random), bits, width);
      Matrix x = Matrix.of(RandomStreams.gaussians(ROWS * width, random), ROWS, width);
      Matrix hidden = new Matrix(ROWS, bits);
      for (int i = 0; i < hidden.size(); i++) {
        hidden.data[i] = random.nextBoolean() ? 1 : -1;
      }
      Blas.times(1, hidden, basis, (float) Math.sqrt(bits), x);
      return new Problem(
          new Decoder(basis, Matrix.of(RandomStreams.gaussians(width, random), 1, width).data), x);
    }

    Matrix targets() {
      return decoder.projector(ROWS).targets(x);
    }

    Matrix solved(CodeSolver solver) {
      Matrix codes = ones();
      solver.improve(targets(), codes);
      return codes;
    }

    Matrix ones() {
      Matrix codes = new Matrix(ROWS, decoder.bits());
      codes.fill(1);
      return codes;
    }

    double totalError(Matrix codes) {
      return IntStream.range(0, ROWS).mapToDouble(row -> error(codes, row)).sum();
    }

    double error(Matrix codes, int row) {
      double sum = 0;
      for (int d = 0; d < x.columns; d++) {
        double left = x.get(row, d) - decoder.centre()[d];
        for (int bit = 0; bit < codes.columns; bit++) {
          left -= codes.get(row, bit) * decoder.basis().get(bit, d);
        }
        sum += left * left;
      }
      return sum;
    }
  }

  @Property(seed = "1", tries = 10)
  void enumerationAndAFullBeamFindTheBestCode(
      @ForAll @IntRange(min = 8, max = 10) int bits, @ForAll long seed) {
    Problem problem = Problem.random(bits, 13, seed);
    Matrix found = problem.solved(new ExhaustiveSearch(problem.decoder.gram(), bits));
    Matrix beamed = problem.ones();
    new BeamSearch(problem.decoder.gram(), bits, 1 << bits, ROWS).find(problem.targets(), beamed);
    Matrix tried = problem.ones();
    for (int row = 0; row < ROWS; row++) {
      double best = Double.MAX_VALUE;
      for (int code = 0; code < 1 << bits; code++) {
        for (int bit = 0; bit < bits; bit++) {
          tried.set(row, bit, (code >> bit & 1) * 2 - 1);
        }
        best = Math.min(best, problem.error(tried, row));
      }
      assertThat(problem.error(found, row)).isCloseTo(best, within(1e-2));
      assertThat(problem.error(beamed, row)).isCloseTo(best, within(1e-2));
    }
  }

  @Property(seed = "2", tries = 10)
  void sweepsAgreeWithEnumerationOnMostRowsAndNeverBeatIt(@ForAll long seed) {
    Problem problem = Problem.random(9, 128, seed);
    Matrix exact = problem.solved(new ExhaustiveSearch(problem.decoder.gram(), 9));
    Matrix swept = problem.solved(new CoordinateDescent(problem.decoder.gram(), 9, ROWS));
    int agreeing = 0;
    for (int row = 0; row < ROWS; row++) {
      assertThat(problem.error(swept, row))
          .isGreaterThanOrEqualTo(problem.error(exact, row) - 1e-2);
      agreeing += problem.error(swept, row) == problem.error(exact, row) ? 1 : 0;
    }
    assertThat(agreeing).isGreaterThan(ROWS / 2);
  }

  @Property(seed = "3", tries = 10)
  void sweepsEndWhereNoSingleFlipHelps(
      @ForAll @IntRange(min = 8, max = 71) int bits, @ForAll long seed) {
    Problem problem = Problem.random(bits, 97, seed);
    Matrix codes = problem.solved(new CoordinateDescent(problem.decoder.gram(), bits, ROWS));
    for (int row = 0; row < ROWS; row += 7) {
      double reached = problem.error(codes, row);
      assertThat(reached).isLessThanOrEqualTo(problem.error(problem.ones(), row));
      for (int bit = 0; bit < bits; bit++) {
        codes.set(row, bit, -codes.get(row, bit));
        assertThat(problem.error(codes, row)).isGreaterThan(reached - 0.1);
        codes.set(row, bit, -codes.get(row, bit));
      }
    }
  }

  @Example
  void theBeamBeatsSweepsOnLongCodes() {
    Problem problem = Problem.random(131, 151, 4);
    Matrix swept = problem.solved(new CoordinateDescent(problem.decoder.gram(), 131, ROWS));
    Matrix beamed = problem.ones();
    new BeamSearch(problem.decoder.gram(), 131, 32, ROWS).find(problem.targets(), beamed);
    assertThat(problem.totalError(beamed)).isLessThan(problem.totalError(swept));
  }

  @Example
  void bitsAreInFaissOrder() {
    float[] values = {1, -1, -1, -1, -1, -1, -1, -1, -1, -0f, 2};
    Codes codes = new Codes(1, values.length);
    codes.setSigns(0, values, 0);
    assertThat(codes.toBytes(0)).containsExactly(0b1, 0b110);
    float[] middle = new float[4];
    codes.getSigns(0, 7, 4, middle, 0);
    assertThat(middle).containsExactly(-1, -1, 1, 1);
  }

  @Example
  void kernelValuesAreGaussians() {
    Problem problem = Problem.random(8, 5, 5);
    Matrix centres = problem.decoder.basis();
    Matrix features = new RbfKernel(centres, 3, new float[8]).expander(ROWS).expand(problem.x);
    for (int row = 0; row < ROWS; row++) {
      for (int centre = 0; centre < 8; centre++) {
        double distance =
            Vectors.squaredDistance(
                problem.x.slice(row, 1).copy().data, centres.slice(centre, 1).copy().data);
        assertThat((double) features.get(row, 5 + centre))
            .isCloseTo(Math.exp(-distance / 18), within(1e-4));
      }
    }
  }
}

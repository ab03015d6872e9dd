package org.auxin.layer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.SplittableRandom;
import org.auxin.math.KernelForms;
import org.auxin.math.Matrix;
import org.junit.jupiter.api.Test;

/** The layers' own tests run on the scalar forms, to which these hold the vector forms. */
class KernelFormsTest {
  @Test
  void winogradsTransformsGiveTheScalarBits() throws ReflectiveOperationException {
    assertThat(transforms(KernelForms.vector(WinogradKernels.class)))
        .isEqualTo(transforms(new WinogradKernels()));
  }

  @Test
  void batchNormGivesTheScalarBits() throws ReflectiveOperationException {
    NormKernels vector = KernelForms.vector(NormKernels.class);
    for (int channels = 1; channels < 40; channels++) {
      assertThat(norms(vector, channels)).isEqualTo(norms(new NormKernels(), channels));
    }
  }

  @Test
  void theTiledProductsAreThoseOfBlas() throws ReflectiveOperationException {
    ProductKernels vector = KernelForms.vector(ProductKernels.class);
    for (long seed = 0; seed < 30; seed++) {
      assertThat(products(vector, seed))
          .containsExactly(products(ProductKernels.BLAS, seed), within(1e-4f));
    }
  }

  private static float[] transforms(WinogradKernels kernels) {
    float[] in = RandomFloats.of(1, 1000, new SplittableRandom(1)).data;
    float[] out = new float[3000];
    WinogradKernels.Sweep sweep = new WinogradKernels.Sweep(3, 32, 33, 130, 110, 35);
    kernels.inputs(sweep, in, 1, out, 2);
    kernels.outputs(sweep, in, 3, out, 1000);
    kernels.errors(sweep.reversed(), in, 5, out, 2000);
    return out;
  }

  private static float[][] norms(NormKernels kernels, int count) {
    SplittableRandom random = new SplittableRandom(count);
    NormKernels.Channels channels =
        new NormKernels.Channels(count, count % 2 == 0 ? 0 : Float.NEGATIVE_INFINITY);
    for (float[] values :
        List.of(channels.mean, channels.scale, channels.gain, channels.shift, channels.slope)) {
      System.arraycopy(RandomFloats.of(1, count, random).data, 0, values, 0, count);
    }
    float[] in = RandomFloats.of(9, count, random).data;
    float[] error = RandomFloats.of(9, count, random).data;
    float[] out = new float[in.length];
    float[] below = new float[in.length];
    kernels.moments(channels, in, count, 8 * count, 0);
    float[] sums = channels.sums.clone();
    float[] squares = channels.products.clone();
    kernels.normalise(channels, in, out, count, 8 * count, 0);
    kernels.sumErrors(channels, in, error, count, 8 * count, 0);
    kernels.carry(channels, in, error, below, count, 8 * count, 0);
    return new float[][] {sums, squares, out, channels.sums, channels.products, below};
  }

  /** The operands and the results are views into larger arrays. */
  private static float[] products(ProductKernels kernels, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    int rows = random.nextInt(1, 12);
    int inner = random.nextInt(1, 12);
    int columns = 16 * random.nextInt(1, 3);
    Matrix a = RandomFloats.of(rows + 1, inner, random).slice(1, rows);
    Matrix b = RandomFloats.of(inner + 2, columns, random);
    Matrix out = RandomFloats.of(rows + inner + 2, columns, random);
    kernels.times(a, b.slice(2, inner), seed % 2 == 0 ? null : b.slice(1, 1), out.slice(1, rows));
    kernels.addTransposedTimes(a, out.slice(1, rows), out.slice(rows + 1, inner));
    return out.data;
  }
}

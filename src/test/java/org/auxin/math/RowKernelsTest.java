package org.auxin.math;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class RowKernelsTest {
  @Test
  void theVectorFormGivesTheScalarBits() throws ReflectiveOperationException {
    RowKernels vector = KernelForms.vector(RowKernels.class);
    for (long seed = 0; seed < 100; seed++) {
      assertThat(work(vector, seed)).isEqualTo(work(new RowKernels(), seed));
    }
  }

  private static float[][] work(RowKernels kernels, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    int units = random.nextInt(1, 70);
    float[] weights = Matrix.of(RandomStreams.gaussians(9 * units, random), 9, units).data;
    float[] values = Matrix.of(RandomStreams.gaussians(20, random), 1, 20).data;
    float[] out = new float[units + 4];
    float[] moments = new float[2 * weights.length];
    kernels.product(
        random.ints(20, 0, 9).toArray(), values, 2, random.nextInt(2, 21), weights, units, out, 2);
    kernels.addScaled(0.3f, out, 2, weights, 3 * units, units);
    for (int step = 0; step < 2; step++) {
      kernels.adam(
          new RowKernels.AdamStep(0.9f, 0.99f, -0.01f, 1e-8f, 0.1f, 0.99f),
          out,
          2,
          weights,
          moments,
          5,
          units,
          0);
    }
    byte[] bytes = new byte[units + 3];
    random.nextBytes(bytes);
    float[] widened = new float[units + 2];
    kernels.widen(bytes, 3, units, widened, 1);
    assertThat(widened[1]).isEqualTo(Byte.toUnsignedInt(bytes[3]));
    float[] mean = Arrays.copyOf(weights, units);
    float[] centred = new float[units + 2];
    float[] fused = new float[units + 2];
    kernels.centre(widened, 1, mean, 0.3f, centred, 2, 0);
    kernels.widen(bytes, 3, mean, 0.3f, fused, 2, 0);
    assertThat(centred[2]).isEqualTo((widened[1] - mean[0]) * 0.3f);
    assertThat(fused).isEqualTo(centred);
    return new float[][] {out, weights, moments, widened, centred};
  }
}

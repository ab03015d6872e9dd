package org.auxin.layer;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.SplittableRandom;
import org.auxin.math.KernelForms;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.junit.jupiter.api.Test;

/** The layers' own tests hold the results to references, but on few channels. */
class WindowKernelsTest {
  @Test
  void theVectorFormGivesTheScalarBits() throws ReflectiveOperationException {
    WindowKernels vector = KernelForms.vector(WindowKernels.class);
    for (long seed = 0; seed < 100; seed++) {
      assertThat(work(vector, seed)).isEqualTo(work(new WindowKernels(), seed));
    }
  }

  private static float[][] work(WindowKernels kernels, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    Shape shape = new Shape(2, random.nextInt(2, 8), random.nextInt(1, 40));
    Window window =
        Window.same(
            random.nextInt(1, 6), random.nextInt(1, 6), random.nextInt(1, 3), random.nextInt(1, 3));
    float[] in = tying(shape.size() + 2, random);
    PaddedImage padded = new PaddedImage(shape, window);
    padded.copyFrom(new Matrix(in, 0, 1, shape.size()), 0);
    int end = 1 + padded.across * window.cells() * shape.channels();
    float[] patches = new float[end + WindowKernels.SLACK];
    kernels.unfold(padded, 0, patches, 1);
    kernels.fold(RandomFloats.of(1, end, random).data, 1, padded, 0);
    float[] raised = tying(in.length, random);
    kernels.raise(in, 2, raised, 1, shape.size());

    float[] maxima = new float[shape.size()];
    float[] below = tying(shape.size() + 3, random);
    kernels.maxima(shape, in, 2, maxima, 1);
    kernels.route(shape, in, below, 2, tying(maxima.length, random), 1);

    int length = WindowKernels.MAX_LANES * random.nextInt(1, 6);
    float[] source = Matrix.of(RandomStreams.gaussians(length + 20, random), 1, length + 20).data;
    float[] sums = tying(length + 2, random);
    int[] offsets = random.ints(9, -2, 18).toArray();
    kernels.addTerms(source, offsets, 1, random.nextInt(10), source, 2, sums, 1, length);
    return new float[][] {Arrays.copyOf(patches, end), padded.values, raised, maxima, below, sums};
  }

  private static float[] tying(int count, SplittableRandom random) {
    float[] few = {-1, -0f, 0, 0.5f, 2};
    float[] values = new float[count];
    for (int i = 0; i < count; i++) {
      values[i] = few[random.nextInt(few.length)];
    }
    return values;
  }
}

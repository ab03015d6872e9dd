package org.auxin.search;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.auxin.math.KernelForms;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.junit.jupiter.api.Test;

class ScanKernelsTest {
  @Test
  void theVectorFormGivesTheScalarBits() throws ReflectiveOperationException {
    ScanKernels vector = KernelForms.vector(ScanKernels.class);
    for (long seed = 0; seed < 200; seed++) {
      compare(vector, new ScanKernels("scalar"), seed);
    }
  }

  private static void compare(ScanKernels vector, ScanKernels scalar, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    float[] a = Matrix.of(RandomStreams.gaussians(1300, random), 1, 1300).data;
    float[] b = Matrix.of(RandomStreams.gaussians(1300, random), 1, 1300).data;
    int from = random.nextInt(40);
    int count = random.nextInt(random.nextBoolean() ? 70 : 1200);
    assertThat(vector.squared(a, from, b, 3, count & -8))
        .isEqualTo(scalar.squared(a, from, b, 3, count & -8));

    float[] least = new float[ScanKernels.GROUPS];
    float[] expected = least.clone();
    vector.minima(a, from, ScanKernels.GROUPS + count, least);
    scalar.minima(a, from, ScanKernels.GROUPS + count, expected);
    assertThat(least).isEqualTo(expected);
    least[3] = least[20];
    int k = random.nextInt(1, ScanKernels.GROUPS + 1);
    assertThat(vector.kthLeast(least.clone(), k)).isEqualTo(scalar.kthLeast(least.clone(), k));

    int[] costs = random.ints(300, -50, 50).toArray();
    int bound = random.nextInt(-52, -45);
    assertThat(vector.leastBelow(costs, from, from + 256, bound))
        .isEqualTo(scalar.leastBelow(costs, from, from + 256, bound));

    b[random.nextInt(1300)] = Float.POSITIVE_INFINITY;
    for (float limit : new float[] {-2, a[from + count / 2], Float.POSITIVE_INFINITY}) {
      assertThat(places(out -> vector.select(a, from, count, limit, 7, out)))
          .isEqualTo(places(out -> scalar.select(a, from, count, limit, 7, out)));
      assertThat(places(out -> vector.selectMutual(a, from, count, limit, b, 2, -3, 7, out)))
          .isEqualTo(places(out -> scalar.selectMutual(a, from, count, limit, b, 2, -3, 7, out)));
    }
  }

  private static int[] places(Consumer<Candidates> filter) {
    Candidates found = new Candidates(1300);
    filter.accept(found);
    return Arrays.stream(found.places, 0, found.count).sorted().toArray();
  }
}

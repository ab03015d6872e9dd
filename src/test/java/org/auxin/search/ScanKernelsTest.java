package org.auxin.search;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.reflect.InvocationTargetException;
import java.util.SplittableRandom;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;

class ScanKernelsTest {
  @Property(tries = 200, seed = "1")
  void theVectorFormGivesTheScalarBits(@ForAll long seed) throws ReflectiveOperationException {
    ScanKernels scalar = new ScanKernels();
    ScanKernels vector;
    try {
      vector = ScanKernels.vectorised();
    } catch (InvocationTargetException narrowProcessor) {
      assertThat(narrowProcessor).hasCauseInstanceOf(UnsupportedOperationException.class);
      return;
    }
    SplittableRandom random = new SplittableRandom(seed);
    float[] a = Matrix.of(RandomStreams.gaussians(300, random), 1, 300).data;
    float[] b = Matrix.of(RandomStreams.gaussians(300, random), 1, 300).data;
    int from = random.nextInt(40);
    int count = random.nextInt(250);
    assertThat(vector.squared(a, from, b, 3, count & -8))
        .isEqualTo(scalar.squared(a, from, b, 3, count & -8));

    float[] least = new float[ScanKernels.GROUPS];
    float[] expected = least.clone();
    vector.minima(a, from, 1 + count / 40, least);
    scalar.minima(a, from, 1 + count / 40, expected);
    assertThat(least).isEqualTo(expected);

    a[random.nextInt(300)] = Float.NaN;
    float limit = (float) random.nextDouble(-3, -1);
    assertThat(vector.next(a, from, from + count, limit))
        .isEqualTo(scalar.next(a, from, from + count, limit));
    assertThat(vector.nextMutual(a, from, from + count, limit, b, 2, -3))
        .isEqualTo(scalar.nextMutual(a, from, from + count, limit, b, 2, -3));
  }
}

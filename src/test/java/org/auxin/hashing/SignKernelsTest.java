package org.auxin.hashing;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.SplittableRandom;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.auxin.math.KernelForms;
import org.junit.jupiter.api.Test;

class SignKernelsTest {
  @Property(tries = 200, seed = "1")
  void theScalarFormAgreesWithPlainComparisons(@ForAll long seed) {
    check(new SignKernels(), seed);
  }

  @Test
  void theVectorFormAgreesWithPlainComparisons() throws ReflectiveOperationException {
    SignKernels vector = KernelForms.vector(SignKernels.class);
    for (long seed = 0; seed < 200; seed++) {
      check(vector, seed);
    }
  }

  private static void check(SignKernels kernels, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    int count = random.nextBoolean() ? 64 : random.nextInt(1, 65);
    float[] awkward = {0f, -0f, 1, -1, Math.nextDown(1f), 0.3f, -0.3f, 7, -7};
    float[] values = new float[count + 2];
    float[] labels = new float[count + 2];
    for (int i = 0; i < values.length; i++) {
      values[i] = awkward[random.nextInt(awkward.length)];
      labels[i] = random.nextBoolean() ? 1 : -1;
    }
    long negatives = 0;
    long opposed = 0;
    for (int bit = 0; bit < count; bit++) {
      negatives |= (values[2 + bit] < 0 ? 1L : 0) << bit;
      opposed |= (labels[1 + bit] * values[2 + bit] < 0 ? 1L : 0) << bit;
    }
    assertThat(kernels.negatives(values, 2, count)).isEqualTo(negatives);
    assertThat(kernels.opposed(labels, 1, values, 2, count)).isEqualTo(opposed);

    float[] unpacked = new float[count + 2];
    kernels.unpack(~negatives, count, unpacked, 1);
    for (int bit = 0; bit < count; bit++) {
      assertThat(unpacked[1 + bit]).isEqualTo(values[2 + bit] < 0 ? -1 : 1);
    }
    assertThat(new float[] {unpacked[0], unpacked[count + 1]}).containsOnly(0f);

    float[] signs = values.clone();
    kernels.toSigns(signs, 0, signs.length);
    float[] violators = labels.clone();
    kernels.keepViolators(violators, values, 0);
    for (int i = 0; i < values.length; i++) {
      assertThat(signs[i]).isEqualTo(values[i] < 0 ? -1 : 1);
      assertThat(violators[i] + 0f).isEqualTo(labels[i] * values[i] < 1 ? labels[i] : 0);
    }
  }
}

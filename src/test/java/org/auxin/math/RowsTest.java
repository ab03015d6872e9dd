package org.auxin.math;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.SplittableRandom;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class RowsTest {
  @Property(seed = "1", tries = 30)
  void givesBackAnyMixOfForms(
      @ForAll @IntRange(max = 600) int count,
      @ForAll @IntRange(min = 1, max = 3) int forms,
      @ForAll long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    Matrix expected = new Matrix(count, 17);
    Rows.Builder builder = new Rows.Builder(17);
    for (int i = 0; i < count; i++) {
      float[] values = {random.nextInt(256), random.nextInt(256)};
      int form = random.nextInt(forms);
      values[1] -= form == 0 ? 0 : 0.5f;
      expected.set(i, 2, values[0]);
      expected.set(i, 11, values[1]);
      builder.add(
          form == 2
              ? Row.of(17, new int[] {2, 11}, values)
              : Row.of(expected.slice(i, 1).copy().data));
    }
    Rows rows = builder.build();
    Matrix found = new Matrix(count, 17);
    found.fill(7);
    rows.copy(0, found);
    assertThat(found.data).isEqualTo(expected.data);
    assertThat(rows.fingerprint()).isEqualTo(Rows.of(expected).fingerprint());
  }

  @Example
  void pixelsTakeAByteEachAndSparseRowsStaySparse() {
    Matrix pixels = new Matrix(1000, 50);
    pixels.fill(255);
    assertThat(Rows.of(pixels).bytes()).isEqualTo(50_000);
    pixels.fill(256);
    assertThat(Rows.of(pixels).bytes()).isEqualTo(200_000);
    assertThat(Row.of(1_000_000, new int[] {5}, new float[] {1}).bytes()).isEqualTo(8);
  }

  @Example
  void fingerprintSeesOneValueAndTheOrderOfRowsAndColumns() {
    long plain = Rows.of(new Matrix(new float[] {1, 2, 3, 4}, 0, 2, 2)).fingerprint();
    for (float[] other : new float[][] {{1, 2, 3, 5}, {3, 4, 1, 2}, {2, 1, 4, 3}, {-1, -2, 3, 4}}) {
      assertThat(Rows.of(new Matrix(other, 0, 2, 2)).fingerprint()).isNotEqualTo(plain);
    }
  }
}

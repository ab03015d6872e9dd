package org.auxin.rounds;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Arrays;
import org.auxin.math.Matrix;
import org.junit.jupiter.api.Test;

class BundleFormatTest {
  @Test
  void keepsEveryTypeViewAndNesting() {
    float[] floats = {1, 2, 3, 4, 5, 6, 7};
    Bundle copy =
        new Bundle()
            .put("matrix", new Matrix(floats, 1, 2, 3))
            .put("inner", new Bundle().put("ints", new int[] {-1}).putText("text", "größe"))
            .put("inner2", new long[] {Long.MIN_VALUE})
            .putNumber("number", 0.1)
            .copy();
    floats[1] = 0;
    assertThat(copy.matrix("matrix").data).containsExactly(2, 3, 4, 5, 6, 7);
    assertThat(copy.matrix("matrix").rows).isEqualTo(2);
    assertThat(copy.part("inner").tensors()).containsOnlyKeys("ints", "text");
    assertThat(copy.part("inner").text("text")).isEqualTo("größe");
    assertThat(copy.count("inner2")).isEqualTo(Long.MIN_VALUE);
    assertThat(copy.number("number")).isEqualTo(0.1);
  }

  @Test
  void refusesEveryCutAndAHugeLength() {
    byte[] whole = BundleFormat.encode(new Bundle().put("a", new double[3]));
    for (int length = 1; length < whole.length; length++) {
      byte[] cut = Arrays.copyOf(whole, length);
      assertThatThrownBy(() -> BundleFormat.decode(cut)).isInstanceOf(IllegalStateException.class);
    }
    whole[7] = 0x7F;
    assertThatThrownBy(() -> BundleFormat.decode(whole)).isInstanceOf(IllegalStateException.class);
  }
}

package org.auxin.math;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class VarintsTest {
  @Test
  void nearNumbersTakeAByteEach() {
    assertThat(Varints.pack(new int[] {5, 4, 104})).containsExactly(0x0A, 0x01, 0xC8, 0x01);
    assertThat(Varints.pack(LongStream.range(0, 1000).toArray())).hasSize(1000);
  }

  @Property(seed = "1")
  void anyNumbersComeBack(@ForAll long[] longs, @ForAll int[] ints) {
    assertThat(Varints.longs(Varints.pack(longs))).isEqualTo(longs);
    assertThat(Varints.ints(Varints.pack(ints))).isEqualTo(ints);
  }
}

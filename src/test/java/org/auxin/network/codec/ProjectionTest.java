package org.auxin.network.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.ArrayList;
import java.util.List;
import java.util.function.LongFunction;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.auxin.compress.Compressor;
import org.auxin.compress.HadamardProjection;
import org.auxin.compress.Route;
import org.auxin.network.Codec;
import org.auxin.rounds.Bundle;
import org.junit.jupiter.api.Test;

/** The projection, and the two codecs built on it. */
class ProjectionTest {
  @Property(seed = "1", tries = 40)
  void isSylvestersMatrixTimesSigns(
      @ForAll @IntRange(max = 7) int order, @ForAll @IntRange(min = 1, max = 4) int fold) {
    int kept = 1 << order;
    int count = 2 * kept * fold - 1;
    HadamardProjection projection = new HadamardProjection(kept, fold);
    float[] column = new float[projection.size(count)];
    float[] values = TestVectors.gaussians(count, 1);
    float[] other = TestVectors.gaussians(column.length, 2);
    float[] transposed = new float[count];
    projection.invert(other.clone(), 1, 9, transposed, count);
    for (int j = 0; j < count; j++) {
      float[] unit = new float[count];
      unit[j] = values[j];
      projection.apply(unit, count, 9, column);
      int block = j / (kept * fold);
      double signed = Math.copySign(values[j], column[block * kept]) / Math.sqrt(kept);
      double product = 0;
      for (int i = 0; i < column.length; i++) {
        int entry = Integer.bitCount(i % kept & j % (kept * fold)) % 2 == 0 ? 1 : -1;
        assertThat((double) column[i])
            .isCloseTo(i / kept == block ? entry * signed : 0, within(1e-6));
        product += column[i] * other[i];
      }
      assertThat((double) transposed[j] * values[j]).isCloseTo(product, within(1e-4));
    }
  }

  @Test
  void losesNothingWhenAllCoefficientsAreKept() {
    float[] values = TestVectors.gaussians(1009, 1);
    Compressor compressor = TestVectors.codec("codec=linear linear.fold=1").compressor();
    assertThat(TestVectors.sent(compressor, values, 3)).containsExactly(values, within(1e-5f));
  }

  @Test
  void linearIsUnbiasedWithTheErrorOfItsFold() {
    TestVectors.Errors errors = errors("codec=linear linear.fold=4");
    assertThat(errors.biasOverChance()).isBetween(0.85, 1.15);
    assertThat(errors.error()).isCloseTo(3 * TestVectors.square(truth()), withinPercentage(2));
  }

  @Test
  void unbiasedQcsErrsByLessThanItsBound() {
    assertThat(Qcs.noise(4, 3)).isCloseTo(7.22, within(0.01));
    TestVectors.Errors errors = errors("codec=qcs qcs.fold=4 qcs.levels=3 qcs.estimate=unbiased");
    assertThat(errors.biasOverChance()).isBetween(0.85, 1.15);
    assertThat(errors.error() / TestVectors.square(truth())).isBetween(5.1, 5.6);
  }

  @Test
  void mmseQcsIsBiasedAndErrsByLessThanTheValues() {
    TestVectors.Errors errors = errors("codec=qcs qcs.fold=4 qcs.levels=3");
    assertThat(errors.biasOverChance()).isGreaterThan(100);
    assertThat(errors.error() / TestVectors.square(truth()))
        .isLessThan(1 - 1 / (1 + Qcs.noise(4, 3)));
  }

  @Test
  void theSumOfLinearCodesIsTheCodeOfTheSum() {
    Compressor compressor = TestVectors.codec("codec=linear").compressor();
    float[] sum = new float[700];
    List<Bundle> parts = new ArrayList<>();
    for (int sender = 1; sender < 4; sender++) {
      float[] values = TestVectors.gaussians(sum.length, sender);
      parts.add(compressor.packPart(values, sum.length, new Route("", 5, sender, 0, 4)));
      for (int i = 0; i < sum.length; i++) {
        sum[i] += values[i];
      }
    }
    assertThat(compressor.add(parts).orElseThrow().floats("code"))
        .containsExactly(compressor.pack(sum, sum.length, 5).floats("code"), within(1e-5f));
  }

  /** Dividing by the rows of those who took part would be biased. */
  @Test
  void linearStaysUnbiasedWhenOnlySomeTakePart() {
    Codec codec = TestVectors.codec("codec=linear linear.participation=0.4 linear.feedback=0");
    float[] sum = new float[256];
    float[][] values = {TestVectors.gaussians(256, 1), TestVectors.gaussians(256, 2)};
    for (int i = 0; i < sum.length; i++) {
      sum[i] = values[0][i] + values[1][i];
    }
    LongFunction<float[]> pooled =
        key -> {
          ErrorFeedbackCoder coder = new ErrorFeedbackCoder(codec, 3, new Bundle());
          float[] out = new float[sum.length];
          coder.pool(
              List.of(
                  coder.contribute(values[0], 0, 256, 5, new Route("", key, 1, 0, 3)),
                  coder.contribute(values[1], 0, 256, 1, new Route("", key, 2, 0, 3))),
              out,
              "");
          return out;
        };
    TestVectors.Errors errors = TestVectors.Errors.of(sum, 2000, pooled);
    assertThat(errors.biasOverChance()).isLessThan(2);
    assertThat(errors.error() / TestVectors.square(sum))
        .isCloseTo(4 / 0.4 - 1, withinPercentage(15));
  }

  private static float[] truth() {
    return TestVectors.gaussians(1024, 1);
  }

  private static TestVectors.Errors errors(String settings) {
    Compressor compressor = TestVectors.codec(settings).compressor();
    float[] truth = truth();
    return TestVectors.Errors.of(truth, 400, key -> TestVectors.sent(compressor, truth, key));
  }
}

package org.auxin.network.codec;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.auxin.compress.Compressor;
import org.auxin.compress.HadamardProjection;
import org.auxin.compress.Route;
import org.auxin.compress.ScratchArray;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.math.Blas;
import org.auxin.math.RandomStreams;
import org.auxin.network.Codec;
import org.auxin.network.ErrorFeedbackConfig;
import org.auxin.network.TrainingConfig;
import org.auxin.optim.MovingAverages;
import org.auxin.rounds.Bundle;

/**
 * Random linear coding (Abdi, chapter 5) on wires. All partitions apply the same {@link
 * HadamardProjection} to their parts of a sum, so the codes add up to the code of the sum, which is
 * unpacked once. A partition takes part with a chance {@code pi} and then sends {@code 1 / pi}
 * times its code. The estimate is unbiased.
 *
 * @param gradients whether it packs a gradient at every step
 */
public record LinearCode(
    int fold, double participation, boolean gradients, ErrorFeedbackConfig errorFeedback)
    implements Codec {
  private static final String NAME = "linear";
  private static final String CODE = "code";
  private static final Option<Integer> FOLD = Qcs.foldOption(NAME, 4);
  private static final Option<Double> PARTICIPATION =
      Option.number(
          "linear.participation",
          1,
          0.01,
          1,
          "the chance that a partition sends its part of a sum");

  public static final MethodEntry<Codec> ENTRY =
      new MethodEntry<>(
          NAME,
          "a random projection that all partitions share, so that codes can be added",
          ErrorFeedbackConfig.THESIS,
          ErrorFeedbackConfig.options(NAME, FOLD, PARTICIPATION),
          s ->
              new LinearCode(
                  s.get(FOLD),
                  s.get(PARTICIPATION),
                  ErrorFeedbackConfig.getsGradients(s),
                  ErrorFeedbackConfig.of(NAME, s, s.get(PARTICIPATION) / s.get(FOLD))));

  /** Merges are too few to make up for much noise. */
  @Override
  public Settings preferences() {
    return gradients ? Settings.DEFAULTS : Settings.DEFAULTS.with(FOLD.key(), 2);
  }

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    return errorFeedback.incompatibility(config, fold / participation - 1);
  }

  @Override
  public Compressor compressor() {
    return new Adder(new HadamardProjection(Qcs.KEPT, fold), participation, new ScratchArray());
  }

  private record Adder(HadamardProjection projection, double participation, ScratchArray scratch)
      implements Compressor {
    @Override
    public Bundle pack(float[] values, int count, long key) {
      float[] code = new float[projection.size(count)];
      projection.apply(values, count, key, code);
      return new Bundle().put(CODE, code).putCount("key", key);
    }

    @Override
    public Bundle packPart(float[] values, int count, Route route) {
      boolean takesPart = RandomStreams.uniform(route.key(), route.sender()) < participation;
      Bundle packed = pack(values, takesPart ? count : 0, route.key());
      MovingAverages.scale((float) (1 / participation), packed.floats(CODE), packed.floats(CODE));
      return packed;
    }

    @Override
    public Optional<Bundle> add(List<Bundle> parts) {
      if (parts.size() < 2) {
        return Optional.empty();
      }
      int size = parts.stream().mapToInt(part -> part.floats(CODE).length).max().orElseThrow();
      float[] sum = new float[size];
      for (Bundle part : parts) {
        float[] code = part.floats(CODE);
        Blas.axpy(code.length, 1, code, 0, sum, 0);
      }
      return Optional.of(new Bundle().put(CODE, sum).putCount("key", parts.get(0).count("key")));
    }

    @Override
    public void unpack(Bundle packed, float[] out, int count) {
      float[] code = packed.floats(CODE);
      float[] copy = scratch.of(projection.size(count));
      System.arraycopy(code, 0, copy, 0, code.length);
      Arrays.fill(copy, code.length, copy.length, 0);
      projection.invert(copy, 1, packed.count("key"), out, count);
    }
  }
}

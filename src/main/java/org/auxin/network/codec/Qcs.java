package org.auxin.network.codec;

import java.util.List;
import java.util.Optional;
import org.auxin.compress.Compressor;
import org.auxin.compress.HadamardProjection;
import org.auxin.compress.Quantizer;
import org.auxin.compress.ScratchArray;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.math.RandomStreams;
import org.auxin.network.Codec;
import org.auxin.network.ErrorFeedbackConfig;
import org.auxin.network.TrainingConfig;
import org.auxin.rounds.Bundle;

/**
 * Quantized compressive sampling (Abdi, algorithm 2): a random {@link HadamardProjection} of each
 * block, whose coefficients go through a {@link Quantizer}. The unbiased estimate has a squared
 * error of up to {@code gamma} times the squared values (theorem 7), which at a high gain is more
 * than the signal. The MMSE estimate divides it by {@code 1 + gamma}, and feedback sends the rest
 * later.
 *
 * @param fold the values behind each coefficient, {@code n / k}
 * @param gradients whether it packs a gradient at every step
 */
public record Qcs(
    int fold, int levels, boolean unbiased, boolean gradients, ErrorFeedbackConfig errorFeedback)
    implements Codec {
  /** The coefficients of a block, {@code k}. */
  static final int KEPT = 64;

  private static final String NAME = "qcs";
  private static final Option<Integer> FOLD = foldOption(NAME, 4);
  private static final Option<Integer> LEVELS = Dithered.levelsOption(NAME, 4);
  private static final Option<String> ESTIMATE =
      Option.word(
          "qcs.estimate", List.of("mmse", "unbiased"), "mmse shrinks what arrives, to err least");

  public static final MethodEntry<Codec> ENTRY =
      new MethodEntry<>(
          NAME,
          "a few levels for each of a few random projections",
          ErrorFeedbackConfig.THESIS,
          ErrorFeedbackConfig.options(NAME, FOLD, LEVELS, ESTIMATE),
          Qcs::of);

  static Option<Integer> foldOption(String codec, int fold) {
    return Option.integer(codec + ".fold", fold, 1, 1024, "the values behind each one sent");
  }

  private static Qcs of(Settings settings) {
    int fold = settings.get(FOLD);
    int levels = settings.get(LEVELS);
    boolean unbiased = settings.get(ESTIMATE).equals("unbiased");
    double best = unbiased ? 1 / (1 + noise(fold, levels)) : 1;
    return new Qcs(
        fold,
        levels,
        unbiased,
        ErrorFeedbackConfig.getsGradients(settings),
        ErrorFeedbackConfig.of(NAME, settings, best));
  }

  /** The bound {@code gamma}. */
  static double noise(int fold, int levels) {
    return fold - 1 + fold * Quantizer.noise(levels, KEPT);
  }

  /**
   * Feedback takes about {@code gamma} messages to deliver a value. Between steps that is momentum,
   * and the optimizer's own on top of it overshoots. Merges are too few to wait so long at all.
   */
  @Override
  public Settings preferences() {
    if (!gradients) {
      return Settings.DEFAULTS.with(FOLD.key(), 1).with(LEVELS.key(), 5);
    }
    return errorFeedback.feedback() > 0 && fold > 1
        ? Settings.parse("adam.beta1=0", "adamw.beta1=0", "sgd.momentum=0", "sgd.rate=0.1")
        : Settings.DEFAULTS;
  }

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    return errorFeedback.incompatibility(config, unbiased ? noise(fold, levels) : 0);
  }

  @Override
  public Compressor compressor() {
    HadamardProjection projection = new HadamardProjection(KEPT, fold);
    Quantizer quantizer = new Quantizer(levels, KEPT);
    float shrink = unbiased ? 1 : (float) (1 / (1 + noise(fold, levels)));
    ScratchArray scratch = new ScratchArray();
    return new Compressor() {
      @Override
      public Bundle pack(float[] values, int count, long key) {
        int size = projection.size(count);
        projection.apply(values, count, signs(key), scratch.of(size));
        return quantizer.pack(scratch.of(size), size, key);
      }

      @Override
      public void unpack(Bundle packed, float[] out, int count) {
        int size = projection.size(count);
        quantizer.unpack(packed, scratch.of(size), size);
        projection.invert(scratch.of(size), shrink, signs(packed.count("key")), out, count);
      }
    };
  }

  /** Signs must be independent of the dither, which has the message's own key. */
  private static long signs(long key) {
    return RandomStreams.mix(key, 1);
  }
}

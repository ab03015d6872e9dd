package org.auxin.network.codec;

import java.util.Optional;
import org.auxin.compress.Compressor;
import org.auxin.compress.Quantizer;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.network.Codec;
import org.auxin.network.ErrorFeedbackConfig;
import org.auxin.network.TrainingConfig;

/** Every value as one of a few levels, through a {@link Quantizer}. It is unbiased. */
public record Dithered(int levels, int block, boolean entropy, ErrorFeedbackConfig errorFeedback)
    implements Codec {
  private static final String NAME = "dithered";
  private static final Option<Integer> LEVELS = levelsOption(NAME, 9);
  private static final Option<Integer> BLOCK = blockOption(NAME, 128);
  private static final Option<Boolean> ENTROPY =
      Option.flag(
          "dithered.entropy",
          false,
          "entropy code the levels: the same weights from fewer bytes, for more arithmetic");

  public static final MethodEntry<Codec> ENTRY =
      new MethodEntry<>(
          NAME,
          "a few levels a value, with shared noise that makes the rounding unbiased",
          ErrorFeedbackConfig.THESIS,
          ErrorFeedbackConfig.options(NAME, LEVELS, BLOCK, ENTROPY),
          s ->
              new Dithered(
                  s.get(LEVELS), s.get(BLOCK), s.get(ENTROPY), ErrorFeedbackConfig.of(NAME, s, 0)));

  static Option<Integer> levelsOption(String codec, int levels) {
    return Option.integer(codec + ".levels", levels, 2, 256, "what a value may become; 2 is a bit");
  }

  static Option<Integer> blockOption(String codec, int block) {
    return Option.integer(codec + ".block", block, 1, 1 << 24, "the values that share a scale");
  }

  @Override
  public Compressor compressor() {
    return entropy ? Quantizer.entropyCoded(levels, block) : new Quantizer(levels, block);
  }

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    return errorFeedback.incompatibility(config, Quantizer.noise(levels, block));
  }
}

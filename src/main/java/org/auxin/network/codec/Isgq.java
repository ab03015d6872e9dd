package org.auxin.network.codec;

import java.util.List;
import java.util.Optional;
import org.auxin.compress.Compressor;
import org.auxin.compress.FittedLevels;
import org.auxin.compress.Quantizer;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.network.Codec;
import org.auxin.network.ErrorFeedbackConfig;
import org.auxin.network.MethodAxis;
import org.auxin.network.TrainingConfig;

/**
 * Indirect stochastic gradient quantisation (Abdi, chapter 3): a dense layer's gradient {@code X'
 * D} travels as its quantised factors, the batch's inputs and errors. {@link FactorCompressor}
 * packs them.
 *
 * @param fitted whether factors take one bit and {@link FittedLevels}, in place of dither
 */
public record Isgq(int levels, boolean fitted, ErrorFeedbackConfig errorFeedback) implements Codec {
  static final int BLOCK = 128;

  private static final String NAME = "isgq";
  private static final Option<Integer> LEVELS = Dithered.levelsOption(NAME, 9);
  private static final Option<String> FACTORS =
      Option.word(
          "isgq.factors",
          List.of("dithered", "fitted"),
          "fitted sends a bit a value, with two levels fitted to the gradient; it is biased");

  public static final MethodEntry<Codec> ENTRY =
      new MethodEntry<>(
          NAME,
          "a dense layer's quantised inputs and errors, in place of its gradient",
          ErrorFeedbackConfig.THESIS,
          List.of(LEVELS, FACTORS, ErrorFeedbackConfig.averageOption(NAME)),
          s ->
              new Isgq(
                  s.get(LEVELS),
                  s.get(FACTORS).equals("fitted"),
                  // What a message loses has no small factors, so it cannot be fed back.
                  new ErrorFeedbackConfig(0, ErrorFeedbackConfig.byVariance(NAME, s))));

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    if (!ErrorFeedbackConfig.getsGradients(config.settings())) {
      return Optional.of(
          "--codec isgq packs the factors of one batch's gradient, which --strategy "
              + config.name(MethodAxis.STRATEGY)
              + " never sends");
    }
    return config.isDefault(MethodAxis.RULE)
        ? Optional.empty()
        : Optional.of(
            "--codec isgq packs the factors of backprop, not of " + config.flag(MethodAxis.RULE));
  }

  @Override
  public Compressor compressor() {
    return new Quantizer(levels, BLOCK);
  }
}

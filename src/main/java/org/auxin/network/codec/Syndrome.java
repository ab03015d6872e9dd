package org.auxin.network.codec;

import java.util.Optional;
import org.auxin.compress.Compressor;
import org.auxin.compress.Quantizer;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.network.Codec;
import org.auxin.network.ErrorFeedbackConfig;
import org.auxin.network.TrainingConfig;

/**
 * {@link Dithered} with a lossless stage after it, so that it trains the same weights: every second
 * partition sends syndromes, and all else is entropy coded. {@link SyndromeExchange} has the
 * protocol.
 */
public record Syndrome(int levels, int block, ErrorFeedbackConfig errorFeedback) implements Codec {
  private static final String NAME = "syndrome";
  private static final Option<Integer> LEVELS =
      Option.integer("syndrome.levels", 9, 2, 32, "what a value may become; 2 is a bit");
  private static final Option<Integer> BLOCK = Dithered.blockOption(NAME, 128);

  public static final MethodEntry<Codec> ENTRY =
      new MethodEntry<>(
          NAME,
          "the same weights as dithered; half the partitions send only parity checks of their"
              + " levels, and the rest is entropy coded",
          ErrorFeedbackConfig.THESIS,
          ErrorFeedbackConfig.options(NAME, LEVELS, BLOCK),
          s -> new Syndrome(s.get(LEVELS), s.get(BLOCK), ErrorFeedbackConfig.of(NAME, s, 0)));

  @Override
  public Compressor compressor() {
    return Quantizer.entropyCoded(levels, block);
  }

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    return ErrorFeedbackConfig.getsGradients(config.settings())
        ? errorFeedback.incompatibility(config, Quantizer.noise(levels, block))
        : Optional.of(
            "Only --strategy sync can ask again for what --codec syndrome fails to decode;"
                + " elsewhere use --codec dithered with dithered.entropy=true");
  }
}

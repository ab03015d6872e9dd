package org.auxin.network.codec;

import java.util.List;
import java.util.Optional;
import org.auxin.catalogue.Entry;
import org.auxin.catalogue.Option;
import org.auxin.network.Recipe;

/** Every value as one of a few levels, through a {@link Quantiser}. It is unbiased. */
public record Dithered(int levels, int block, Handling handling) implements Codec {
  private static final String NAME = "dithered";
  private static final Option<Integer> LEVELS = levelsOption(NAME, 9);
  private static final Option<Integer> BLOCK = blockOption(NAME, 128);

  public static final Entry<Codec> ENTRY =
      new Entry<>(
          NAME,
          "a few levels a value, with shared noise that makes the rounding unbiased",
          Handling.THESIS,
          List.of(LEVELS, BLOCK, Handling.feedbackOption(NAME), Handling.averageOption(NAME)),
          s -> new Dithered(s.get(LEVELS), s.get(BLOCK), Handling.of(NAME, s, 0)));

  static Option<Integer> levelsOption(String codec, int levels) {
    return Option.integer(codec + ".levels", levels, 2, 256, "what a value may become; 2 is a bit");
  }

  static Option<Integer> blockOption(String codec, int block) {
    return Option.integer(codec + ".block", block, 1, 1 << 24, "the values that share a scale");
  }

  @Override
  public Packer packer() {
    return new Quantiser(levels, block);
  }

  @Override
  public Optional<String> objection(Recipe recipe) {
    return handling.objection(recipe, Quantiser.noise(levels, block));
  }
}

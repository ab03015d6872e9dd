package org.auxin.network.codec;

import java.util.List;
import java.util.Optional;
import org.auxin.catalogue.Entry;
import org.auxin.catalogue.Option;
import org.auxin.network.Catalogue;
import org.auxin.network.Recipe;
import org.auxin.network.rule.Backprop;
import org.auxin.network.rule.Needs;

/**
 * Indirect stochastic gradient quantisation (Abdi, chapter 3): a dense layer's gradient {@code X'
 * D} travels as its quantised factors, the batch's inputs and errors. {@link Factors} packs them.
 *
 * @param fitted whether factors take one bit and {@link FittedLevels}, in place of dither
 */
public record Isgq(int levels, boolean fitted, Handling handling) implements Codec {
  static final int BLOCK = 128;

  private static final String NAME = "isgq";
  private static final Option<Integer> LEVELS = Dithered.levelsOption(NAME, 9);
  private static final Option<String> FACTORS =
      Option.word(
          "isgq.factors",
          List.of("dithered", "fitted"),
          "fitted sends a bit a value, with two levels fitted to the gradient; it is biased");

  public static final Entry<Codec> ENTRY =
      new Entry<>(
          NAME,
          "a dense layer's quantised inputs and errors, in place of its gradient",
          Handling.THESIS,
          List.of(LEVELS, FACTORS, Handling.averageOption(NAME)),
          s ->
              new Isgq(
                  s.get(LEVELS),
                  s.get(FACTORS).equals("fitted"),
                  // What a message loses has no small factors, so it cannot be fed back.
                  new Handling(0, Handling.byVariance(NAME, s))));

  @Override
  public Optional<String> objection(Recipe recipe) {
    if (!Handling.getsGradients(recipe.settings())) {
      return Optional.of(
          "--codec isgq packs the factors of one batch's gradient, which --strategy "
              + recipe.name(Catalogue.STRATEGIES)
              + " never sends");
    }
    return recipe.rule() instanceof Backprop
        ? Optional.empty()
        : Optional.of("--codec isgq packs the factors of backprop, not of " + Needs.flag(recipe));
  }

  @Override
  public Packer packer() {
    return new Quantiser(levels, BLOCK);
  }
}

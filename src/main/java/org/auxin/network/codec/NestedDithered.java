package org.auxin.network.codec;

import java.util.Optional;
import org.auxin.compress.Compressor;
import org.auxin.compress.Quantizer;
import org.auxin.compress.Route;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.network.Codec;
import org.auxin.network.ErrorFeedbackConfig;
import org.auxin.network.MethodAxis;
import org.auxin.network.TrainingConfig;
import org.auxin.rounds.Bundle;

/**
 * Nested dithered quantisation (Abdi, section 2.3.1). Every second partition sends only the place
 * of each level in a coarse cell, and the owner of the sum infers the cell from the mean of the
 * other parts, its own among them. A value further than {@code (cell - 1) / 2} steps from that mean
 * may land in the wrong cell, unnoticed. Messages to all partitions have nothing to be guessed
 * from, and carry whole levels.
 *
 * @param cell the levels in a coarse cell, {@code Delta2 / Delta1}
 */
public record NestedDithered(int levels, int cell, int block, ErrorFeedbackConfig errorFeedback)
    implements Codec {
  private static final String NAME = "nested";
  private static final Option<Integer> LEVELS = Dithered.levelsOption(NAME, 9);
  private static final Option<Integer> CELL =
      Option.integer(
          "nested.cell", 5, 2, 255, "the levels in a coarse cell, which are all that is sent");
  private static final Option<Integer> BLOCK = Dithered.blockOption(NAME, 1024);

  public static final MethodEntry<Codec> ENTRY =
      new MethodEntry<>(
          NAME,
          "as dithered, but half the partitions send less, and the rest is inferred from the others",
          ErrorFeedbackConfig.THESIS,
          ErrorFeedbackConfig.options(NAME, LEVELS, CELL, BLOCK),
          s ->
              new NestedDithered(
                  s.get(LEVELS), s.get(CELL), s.get(BLOCK), ErrorFeedbackConfig.of(NAME, s, 0)));

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    String strategy = config.name(MethodAxis.STRATEGY);
    if (config.namedStrategy().talksToNeighbours() || strategy.equals("resist")) {
      return Optional.of(
          "Under --strategy "
              + strategy
              + " no one has like messages to infer --codec nested from");
    }
    return cell < levels
        ? errorFeedback.incompatibility(config, Quantizer.noise(levels, block))
        : Optional.of("nested.cell must be less than nested.levels, or nothing is saved");
  }

  @Override
  public Compressor compressor() {
    Quantizer whole = new Quantizer(levels, block);
    Quantizer inCell = new Quantizer(levels, cell, block);
    return new Compressor() {
      @Override
      public Bundle pack(float[] values, int count, long key) {
        return whole.pack(values, count, key);
      }

      @Override
      public Bundle packPart(float[] values, int count, Route route) {
        return route.rank() % 2 == 0
            ? whole.packPart(values, count, route)
            : inCell.packPart(values, count, route).put(NAME, new byte[0]);
      }

      @Override
      public boolean needsGuess(Bundle packed) {
        return packed.has(NAME);
      }

      @Override
      public void unpack(Bundle packed, float[] out, int count) {
        (needsGuess(packed) ? inCell : whole).unpack(packed, out, count);
      }
    };
  }
}

package org.auxin.hashing.train;

import java.util.ArrayList;
import java.util.List;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.hashing.ExhaustiveSearch;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.rounds.Trainer;
import org.jspecify.annotations.Nullable;

/**
 * Everything that a user chooses for {@code train hash}.
 *
 * @param rounds -1 for the method's own number
 * @param previous a model to carry on from, in place of {@code init}
 */
public record HashConfig(
    int bits,
    String codes,
    String encoder,
    String init,
    int rounds,
    long seed,
    Settings settings,
    @Nullable BinaryAutoencoder previous) {

  /** The decoder's sums, which every round sends, grow with the width. */
  public static final int MAX_FEATURES = 65_536;

  private static final int MAX_BITS_ENUMERATED_BY_DEFAULT = 10;

  /** Refuses choices that do not exist or do not go together. */
  public void check() {
    if (isOptimized() && HashMethods.ENCODER.find(encoder).create(settings) > 0) {
      throw new UserException(
          "--codes optimized searches for each code and has no encoder. Leave out --encoder rbf, or"
              + " use --codes hashed.");
    }
    if (enumerates() && bits > ExhaustiveSearch.MAX_BITS) {
      throw UserException.of(
          "parmac.z-step=enumerate tries every code, which is too slow beyond %d bits. Use"
              + " parmac.z-step=sweeps or fewer --bits.",
          ExhaustiveSearch.MAX_BITS);
    }
  }

  /** The options of the chosen methods. */
  public List<Option<?>> options() {
    List<Option<?>> options = new ArrayList<>(HashMethods.OPTIONS);
    options.addAll(HashMethods.CODES.find(codes).options());
    if (previous == null) {
      options.addAll(HashMethods.ENCODER.find(encoder).options());
      options.addAll(HashMethods.INIT.find(init).options());
    }
    return options;
  }

  public Trainer<BinaryAutoencoder> trainer(Runner<Shard> runner) {
    return HashMethods.CODES.find(codes).create(settings).trainer(this, runner);
  }

  boolean isOptimized() {
    return HashMethods.CODES.find(codes).options().contains(HashMethods.BEAM);
  }

  boolean enumerates() {
    String choice = settings.get(HashMethods.Z_STEP);
    return choice.equals("auto")
        ? bits <= MAX_BITS_ENUMERATED_BY_DEFAULT
        : choice.equals("enumerate");
  }
}

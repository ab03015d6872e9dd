package org.auxin.hashing.train;

import java.util.ArrayList;
import java.util.List;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.hashing.CodeModel;
import org.auxin.hashing.ExhaustiveSearch;
import org.auxin.hashing.additive.Piece;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.rounds.Trainer;
import org.auxin.search.Metric;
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
    Metric metric,
    String encoder,
    String init,
    int rounds,
    long seed,
    Settings settings,
    @Nullable CodeModel previous) {

  /** The decoder's sums, which every round sends, grow with the width. */
  public static final int MAX_FEATURES = 65_536;

  /** The key of metrics.json that counts the rows left out of training as outliers. */
  public static final String OUTLIERS = "outliers";

  private static final int MAX_BITS_ENUMERATED_BY_DEFAULT = 10;
  private static final int MAX_BINARY_BITS = 256;
  private static final int MIN_ADDITIVE_BITS = 32;
  private static final int MAX_BITS_IN_LARGE_PIECES = 128;
  private static final int DEFAULT_BINARY_ROWS = 4_000_000;
  private static final int DEFAULT_ADDITIVE_ROWS = 100_000;
  private static final long MAX_PARTITION_BYTES = 256L << 20;

  /** Each partition sends sums for all codewords, which fewer rows than this do not repay. */
  private static final int MIN_ADDITIVE_PARTITION_ROWS = 3000;

  /**
   * The SVMs' passes over the rows in a W step. With a thousand rows for each weight, a second pass
   * finds no better codes, so it is taken only if the user asks.
   */
  static int epochs(Settings given, long rows, int features) {
    return !given.has(HashMethods.EPOCHS) && rows >= 1000L * features
        ? 1
        : given.get(HashMethods.EPOCHS);
  }

  /** Refuses choices that do not exist or do not go together. */
  public void check() {
    if (isAdditive() && (bits < MIN_ADDITIVE_BITS || bits % Byte.SIZE != 0)) {
      throw UserException.of(
          "--bits cannot be %d for additive codes: it is a multiple of 8 from 32 to 1024.", bits);
    }
    if (!isAdditive() && bits > MAX_BINARY_BITS) {
      throw UserException.of(
          "--bits cannot be %d for %s codes: it is from 8 to %d. For longer codes use --codes additive.",
          bits, codes, MAX_BINARY_BITS);
    }
    boolean searches = isOptimized() || isAdditive();
    if (searches && HashMethods.ENCODER.find(encoder).create(settings) > 0) {
      throw UserException.of(
          "--codes %s searches for each code and has no encoder. Leave out --encoder rbf, or use --codes hashed.",
          codes);
    }
    if (isAdditive() && !init.equals(HashMethods.INIT.defaultName())) {
      throw UserException.of(
          "--codes additive starts from a product quantizer. Leave out --init %s.", init);
    }
    if (!searches && metric == Metric.DOT) {
      throw new UserException(
          "Hashed codes are trained for Hamming distances, which cannot stand for the inner product of --metric dot. Use --codes additive or --codes optimized, or --metric cosine.");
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
    List<Option<?>> options =
        new ArrayList<>(isAdditive() ? List.of(HashMethods.ROWS) : HashMethods.OPTIONS);
    options.addAll(HashMethods.CODES.find(codes).options());
    if (previous == null && !isAdditive()) {
      options.addAll(HashMethods.ENCODER.find(encoder).options());
      options.addAll(HashMethods.INIT.find(init).options());
    }
    return options;
  }

  public Trainer<CodeModel> trainer(Runner<Shard> runner) {
    return HashMethods.CODES.find(codes).create(settings).trainer(this, runner);
  }

  /** About the most rows to train on. Codes have few parameters, and more rows add only time. */
  public int maxRows() {
    return maxRows(settings, isAdditive());
  }

  static int maxRows(Settings settings, boolean additive) {
    int given = settings.get(HashMethods.ROWS);
    if (given > 0) {
      return given;
    }
    return additive ? DEFAULT_ADDITIVE_ROWS : DEFAULT_BINARY_ROWS;
  }

  /**
   * About the most bytes of rows to train on, since a partition's rows are one object in memory.
   */
  public long maxBytes(int partitions) {
    return settings.get(HashMethods.ROWS) > 0 ? Long.MAX_VALUE : MAX_PARTITION_BYTES * partitions;
  }

  /** The partitions to use on a cluster of this many cores, unless the user says. */
  public int defaultPartitions(int cores) {
    return isAdditive()
        ? Math.max(1, Math.min(cores, maxRows() / MIN_ADDITIVE_PARTITION_ROWS))
        : cores;
  }

  int codebooksPerPiece() {
    int given = settings.get(HashMethods.PIECE);
    if (given > 0) {
      return given;
    }
    return bits <= MAX_BITS_IN_LARGE_PIECES ? Piece.MAX_CODEBOOKS : Piece.MAX_CODEBOOKS / 2;
  }

  boolean isAdditive() {
    return HashMethods.CODES.find(codes).options().contains(HashMethods.TRIES);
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

package org.auxin.hashing.train;

import java.util.List;
import org.auxin.config.MethodChoice;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.hashing.CodeModel;
import org.auxin.hashing.additive.Piece;
import org.auxin.rounds.ModelSelection;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.rounds.Trainer;

/** The methods and options of {@code train hash}. */
public final class HashMethods {
  private static final String PARMAC =
      "Carreira-Perpiñán and Alizadeh, ParMAC: distributed optimisation of nested functions, with"
          + " application to learning binary autoencoders";

  static final Option<Integer> EPOCHS =
      Option.integer(
          "parmac.epochs",
          2,
          1,
          1000,
          "passes of each SVM over all rows in a W step; if it is not set, 1 where there are 1,000 rows for each feature");
  static final Option<Boolean> TWO_ROUND =
      Option.flag(
          "parmac.two-round", false, "go round the ring once and make all passes at each stop");
  static final Option<Integer> RING =
      Option.integer(
          "parmac.ring",
          16,
          1,
          Integer.MAX_VALUE,
          "the most partitions in a ring; more form several rings, whose SVMs are averaged");
  static final Option<Double> MU =
      Option.positive("parmac.mu", 1e-5, "the first round's penalty on Z differing from h(X)");
  static final Option<Double> MU_GROWTH =
      Option.number("parmac.mu-growth", 1.3, 1, 100, "the penalty's factor from round to round");
  static final Option<Integer> PATIENCE = ModelSelection.patienceOption("parmac.patience", 6);
  static final Option<Double> SVM_RATE =
      Option.positive("parmac.svm-rate", 1, "the SVMs' first step size");
  static final Option<Double> SVM_RIDGE =
      Option.number("parmac.svm-ridge", 0.01, 0, 1, "the SVMs' regularisation");
  static final Option<String> Z_STEP =
      Option.word(
          "parmac.z-step",
          List.of("auto", "sweeps", "enumerate"),
          "auto tries every code up to 10 bits, and sweeps over bits beyond");
  static final Option<Double> NOISE =
      Option.number(
          "optimized.noise",
          1,
          0,
          100,
          "the first round's noise, as a multiple of the reconstruction error");
  static final Option<Integer> BEAM =
      Option.integer("optimized.beam", 32, 1, 4096, "partial codes kept when a vector is encoded");
  static final Option<Integer> CENTRES =
      Option.integer("rbf.centres", 512, 1, 16_384, "training rows that become kernel centres");
  static final Option<Double> BANDWIDTH =
      Option.positive(
          "rbf.bandwidth",
          0.5,
          "the kernel's width, in units of the rows' distance from their mean");
  static final Option<Integer> ITQ_ITERATIONS =
      Option.integer("itq.iterations", 50, 0, 100_000, "Procrustes steps");
  static final Option<Double> ITQ_MOMENTUM =
      Option.number(
          "itq.momentum",
          0.95,
          0,
          1,
          "how far each step looks ahead; 0 for the published iteration");

  static final Option<Double> ADDITIVE_NOISE =
      Option.number(
          "additive.noise",
          0.15,
          0,
          100,
          "the first noise on the codebooks, as a multiple of the reconstruction error");
  static final Option<Integer> TRAINING_TRIES =
      Option.integer(
          "additive.training-tries",
          2,
          0,
          10_000,
          "restarts of each row's local search in a round");
  static final Option<Integer> TRIES =
      Option.integer(
          "additive.tries", 16, 0, 10_000, "restarts of the local search when a vector is encoded");
  static final Option<Integer> PIECE =
      Option.integer(
          "additive.piece",
          0,
          0,
          Piece.MAX_CODEBOOKS,
          "the most bytes that share a piece of the vector; 0 for 8 up to 128 bits, and 4 beyond");
  static final Option<Integer> ROWS =
      Option.integer(
          "hash.rows",
          0,
          0,
          Integer.MAX_VALUE,
          "train on a sample of about this many rows; 0 for 100,000 with additive codes and otherwise 4 million, within 256 MB a partition");

  /** Options that no one method owns. The Z step is that of either kind of binary codes. */
  public static final List<Option<?>> OPTIONS = List.of(ROWS, Z_STEP);

  /** Makes the trainer of one kind of codes. */
  @FunctionalInterface
  public interface Method {
    Trainer<CodeModel> trainer(HashConfig config, Runner<Shard> runner);
  }

  public static final MethodChoice<Method> CODES =
      new MethodChoice<>(
          "codes",
          "how does a vector get its code?",
          List.of(
              new MethodEntry<>(
                  "hashed",
                  "from the encoder of a binary autoencoder; fast to encode, and fit for Hamming search",
                  PARMAC,
                  List.of(EPOCHS, TWO_ROUND, RING, MU, MU_GROWTH, PATIENCE, SVM_RATE, SVM_RIDGE),
                  settings -> ParMac::new),
              new MethodEntry<>(
                  "optimized",
                  "by a search for the best reconstruction; more precise under asymmetric ranking",
                  "",
                  List.of(NOISE, BEAM),
                  settings -> AnnealedCodes::new),
              new MethodEntry<>(
                  "additive",
                  "by a search for the codewords, one for each byte, with the nearest sum; the most precise, and not for Hamming search",
                  "Martinez, Zakhmi, Hoos and Little, LSQ++: lower running time and higher recall in multi-codebook quantization",
                  List.of(ADDITIVE_NOISE, TRAINING_TRIES, TRIES, PIECE),
                  settings -> AdditiveTraining::new)));

  /** Each entry gives the number of kernel centres. */
  public static final MethodChoice<Integer> ENCODER =
      new MethodChoice<>(
          "encoder",
          "what does the hash function see?",
          List.of(
              new MethodEntry<>("linear", "the vector", PARMAC, List.of(), settings -> 0),
              new MethodEntry<>(
                  "rbf",
                  "the vector and its Gaussian kernel values; more precise and slower",
                  PARMAC,
                  List.of(CENTRES, BANDWIDTH),
                  settings -> settings.get(CENTRES))));

  public static final MethodChoice<Initializer> INIT =
      new MethodChoice<>(
          "init",
          "where does training start? With --rounds 0 this is the model.",
          List.of(
              new MethodEntry<>(
                  "itq",
                  "principal components, rotated to lose least when cut to bits",
                  "Gong, Lazebnik, Gordo and Perronnin, Iterative quantization",
                  List.of(ITQ_ITERATIONS, ITQ_MOMENTUM),
                  settings -> new Itq(settings.get(ITQ_ITERATIONS), settings.get(ITQ_MOMENTUM))),
              new MethodEntry<>(
                  "pca",
                  "the signs of the principal components",
                  "",
                  List.of(),
                  settings -> Initializer.PCA),
              new MethodEntry<>(
                  "random",
                  "random hyperplanes through the mean",
                  "",
                  List.of(),
                  settings -> Initializer.RANDOM)));

  public static final List<MethodChoice<?>> CHOICES = List.of(CODES, ENCODER, INIT);

  private HashMethods() {}
}

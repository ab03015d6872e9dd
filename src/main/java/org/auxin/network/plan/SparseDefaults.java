package org.auxin.network.plan;

import static org.auxin.table.encode.HashedEncoding.SLOTS;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.config.LearningRate;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.layer.Architecture;
import org.auxin.layer.PlainLoss;
import org.auxin.math.Rows;
import org.auxin.math.SparseMatrix;
import org.auxin.network.FeatureBins;
import org.auxin.network.MethodAxis;
import org.auxin.network.NetworkOptions;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.Vocabulary;
import org.auxin.network.sparse.FeatureCounts;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.table.encode.TableLayout;
import org.auxin.table.encode.WordsEncoding;

/** When rows stay sparse, and the defaults that then fill in what the user has not set. */
final class SparseDefaults {
  /** Narrower rows are quicker as matrix products, however few their non-zeros. */
  private static final int MIN_WIDTH = 1000;

  static final int MIN_ROWS_PER_PARTITION = 2000;
  private static final int SAMPLE_ROWS = 100;

  private static final double MAX_DENSITY = 0.05;
  private static final String LAYERS = "64,dropout0.5";

  /** Heavy dropout blurs numbers, whether they are inputs or the label. */
  private static final String NUMERIC_LAYERS = "64,dropout0.15";

  private static final String PLAIN_LAYERS = "64";

  /** The label steps of a table are sought in a sample of at most so many values. */
  private static final int SAMPLE_VALUES = 1 << 23;

  /** Words and ids overfit long before numbers are learnt, unless they are held back so. */
  private static final double BESIDE_DENSE = 0.25;

  /**
   * The factors on a table's columns are multiples of this, so that the order of a sum cannot
   * change them.
   */
  private static final double LEAST_SCALE = 1.0 / 32;

  private static final double LEARNING_RATE = 0.01;
  private static final double HELD_OUT = 0.05;
  private static final double MAX_HELD_OUT_ROWS = 100_000;
  private static final int MIN_ROWS_TO_HOLD_OUT = 400;
  private static final int PATIENCE = 2;
  private static final int MIN_BATCH = 128;
  private static final int MAX_BATCH = 2048;

  /** A rare feature's row learns its few examples by heart in a second pass, so epochs are few. */
  private static final int STEPS = 640;

  private static final int MAX_EPOCHS = 50;
  private static final int MAX_ROUNDS = 7;

  /** With more inputs, packing and gathering the first layer costs about as much as an epoch. */
  private static final int MANY_INPUTS = 16_384;

  private static final int MAX_ROUNDS_OF_MANY = 3;

  /** For one pass, in which the first layer's rows have no warm-up and no decay. */
  private static final double ONE_PASS_RATE = 0.003;

  /** The numbers of a table take longer to learn, and validation must say when to stop. */
  private static final int TABLE_STEPS = 2000;

  private static final int MAX_TABLE_ROUNDS = 20;

  private SparseDefaults() {}

  /** Whether the rows are wide, and a sample of them has few enough non-zeros. */
  static boolean suit(DataProfile data) {
    if (data.width() < MIN_WIDTH) {
      return false;
    }
    Rows sample = data.sample().apply(SAMPLE_ROWS);
    SparseMatrix all = new SparseMatrix();
    for (int row = 0; row < sample.count(); row++) {
      sample.addTo(row, all);
    }
    all.endRow();
    return all.start(1) < MAX_DENSITY * sample.width() * sample.count();
  }

  /** The user's settings, with the defaults that suit these rows. */
  static Settings added(Settings given, FeatureCounts counts, DataProfile data) {
    boolean table = counts.hasDenseFeatures();
    TrainingPlan.requireRows(counts.rows());
    TrainingConfig config = NetworkPlanner.resolve(given);
    long rows = counts.rows();
    Map<String, String> all = new TreeMap<>();
    if (config.optimizer().solvesTheDual()) {
      // So many features separate the classes, and then the margin is what counts.
      if (data.outputs() > 2 && counts.distinct() > rows) {
        all.put(NetworkOptions.LOSS.key(), "hinge");
      }
    } else if (!config.strategy().isDataParallel() || !config.rule().descendsRowLosses()) {
      // These methods keep their own schedules, and not all of them take dropout.
      all.put(NetworkOptions.LAYERS.key(), PLAIN_LAYERS);
    } else if (!config.recipe().isTable()) {
      long batch = Math.max(MIN_BATCH, Math.min(MAX_BATCH, Long.highestOneBit(rows / STEPS)));
      all.put(
          NetworkOptions.LAYERS.key(), table || config.isRegression() ? NUMERIC_LAYERS : LAYERS);
      all.put(NetworkOptions.BATCH.key(), String.valueOf(batch));
      long epochs = Math.max(1, Math.min(MAX_EPOCHS, (table ? TABLE_STEPS : STEPS) * batch / rows));
      boolean onePass =
          !table
              && epochs == 1
              && Stream.of(NetworkOptions.EPOCHS, NetworkOptions.ROUNDS).noneMatch(given::has);
      if (config.optimizer().isAdaptive() && !given.has(LearningRate.FLAG.option())) {
        all.put(
            LearningRate.among(config.options(MethodAxis.OPTIMIZER)).orElseThrow().key(),
            String.valueOf(onePass ? ONE_PASS_RATE : LEARNING_RATE));
        all.put(NetworkOptions.SPARSE_SCHEDULE.key(), String.valueOf(!onePass));
      }
      if (!given.has(NetworkOptions.EPOCHS) && !given.has(NetworkOptions.ROUNDS)) {
        int rounds =
            table
                ? MAX_TABLE_ROUNDS
                : counts.repeated() > MANY_INPUTS ? MAX_ROUNDS_OF_MANY : MAX_ROUNDS;
        all.put(NetworkOptions.EPOCHS.key(), String.valueOf(epochs));
        all.put(NetworkOptions.ROUNDS.key(), String.valueOf(Math.min(epochs, rounds)));
        all.put(NetworkOptions.PATIENCE.key(), String.valueOf(PATIENCE));
        if (!data.validated() && epochs > 1 && rows >= MIN_ROWS_TO_HOLD_OUT) {
          all.put(
              NetworkOptions.HOLD_OUT.key(),
              String.valueOf(Math.min(HELD_OUT, MAX_HELD_OUT_ROWS / (double) rows)));
        }
      }
    }
    return given.over(new Settings(all));
  }

  /** Makes the vocabulary that the first layer has room for. */
  static Vocabulary vocabulary(TrainingConfig config, FeatureCounts counts, DataProfile data) {
    Optional<TableLayout> table = data.hashedTable();
    int width = data.width();
    if (counts.distinct() == 0 && table.isEmpty()) {
      throw new UserException(
          "Every feature of every row is zero, so there is nothing to learn from. Check the"
              + " input.");
    }
    List<Architecture.Item> items = config.architecture().items();
    int units = items.isEmpty() ? data.outputs() : (int) items.get(0).size();
    Settings settings = config.settings();
    int members =
        TableDefaults.sized(config, counts.rows(), 1, false).settings().get(NetworkOptions.MEMBERS);
    int room = Math.max(2, settings.get(NetworkOptions.SPARSE_WEIGHTS) / units / members);
    if (table.isEmpty() && !items.isEmpty() && counts.repeated() > MANY_INPUTS) {
      // Half of a large vocabulary occurs once, and could only be learnt by heart.
      room = Math.min(room, counts.repeated());
    }
    if (table
            .filter(
                layout -> Arrays.stream(layout.features).anyMatch(WordsEncoding.class::isInstance))
            .isPresent()
        && !settings.has(NetworkOptions.SPARSE_WEIGHTS)) {
      // Pairs of words outnumber the rows many times over, and the rarer ones only cost memory.
      room = (int) Math.min(room, Math.max(MANY_INPUTS, counts.rows()));
    }
    Vocabulary vocabulary =
        table.isPresent()
            ? counts.vocabulary(
                width,
                room,
                table.get()::isWord,
                scale(config, counts, table.get()),
                bins(config, counts, data))
            : counts.vocabulary(width, room, !settings.get(NetworkOptions.SCALING).equals("none"));
    if (vocabulary.inputs() == 0) {
      throw new UserException(
          "No word or category occurs twice, so there is nothing to learn from. Give more rows or"
              + " columns.");
    }
    return vocabulary;
  }

  /**
   * The hashed columns whose words or ids show no link to the label, if some other column is there
   * to learn from.
   */
  static List<String> heldBack(TrainingConfig config, FeatureCounts counts, TableLayout table) {
    IntToDoubleFunction scale = scale(config, counts, table);
    return IntStream.range(0, table.hashedColumns().size())
        .filter(i -> scale.applyAsDouble(table.denseWidth() + i * SLOTS) == LEAST_SCALE)
        .mapToObj(table.hashedColumns()::get)
        .toList();
  }

  /**
   * A column that is mostly chance would be learnt by heart before the others are learnt, so its
   * inputs shrink by the root of its signal.
   */
  private static IntToDoubleFunction scale(
      TrainingConfig config, FeatureCounts counts, TableLayout table) {
    int first = table.denseWidth();
    double[] signals =
        IntStream.range(0, table.hashedColumns().size())
            .mapToDouble(i -> counts.signal(first + i * SLOTS, first + (i + 1) * SLOTS))
            .toArray();
    if (!config.recipe().isTable() || (first == 0 && Arrays.stream(signals).sum() == 0)) {
      return feature -> first > 0 ? BESIDE_DENSE : 1;
    }
    return feature ->
        feature < 0
            ? BESIDE_DENSE
            : LEAST_SCALE
                * Math.max(
                    1, Math.rint(Math.sqrt(signals[(feature - first) / SLOTS]) / LEAST_SCALE));
  }

  private static FeatureBins bins(TrainingConfig config, FeatureCounts counts, DataProfile data) {
    int width = data.hashedTable().orElseThrow().denseWidth();
    if (!config.recipe().isTable() || width == 0) {
      return counts.quantileBins();
    }
    Runner<Shard> sample =
        new MemoryRunner<>(
            List.of(new Shard(data.denseSample().apply(SAMPLE_VALUES / (width + 64)))));
    int classes = config.loss() instanceof PlainLoss ? data.outputs() : 0;
    return FeatureBins.find(sample, width, classes, config.settings());
  }

  /** The sentences that say what is in a vocabulary. */
  static String describe(Vocabulary vocabulary, FeatureCounts counts, DataProfile data) {
    boolean table = data.hashedTable().isPresent();
    String found = table ? "%1$,d words and categories" : "%1$,d of %2$,d features";
    String others = "Any others will be ignored.";
    if (vocabulary.buckets() > 0) {
      others =
          "The rarest, and any others, share %4$,d hashed inputs; network.sparse-weights makes room for more.";
    } else if (table) {
      others = "Those that occur once, and any others, are ignored.";
    } else if (vocabulary.inputs() < counts.distinct()) {
      others = "The commonest %5$,d get an input, and any others are ignored.";
    }
    return String.format(
        Locale.ROOT,
        "The rows stay sparse: " + found + " occur, %3$.1f of them in an average row. " + others,
        counts.distinct(),
        data.width(),
        (double) counts.nonZeros() / (double) counts.rows(),
        vocabulary.buckets(),
        vocabulary.inputs());
  }
}

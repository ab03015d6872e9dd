package org.auxin.network;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.auxin.config.Flag;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.layer.Activation;
import org.auxin.optim.LearningRateSchedule;
import org.auxin.rounds.ModelSelection;

/** The settings of a network run that belong to no one method. */
public final class NetworkOptions {
  // Flags of their own on the command line, so their keys have no dot.
  public static final Option<String> LAYERS =
      Option.text(
          "layers",
          "256,128",
          "hidden layers: 256, conv16, conv32s2, pool, gap, bn, dropout0.2, res64, block32, 8xres64, resnet20");
  public static final Option<String> TASK =
      Option.word(
          "task",
          Arrays.stream(Task.values()).map(Task::word).toList(),
          "what the network predicts");
  public static final Option<Integer> EPOCHS = count("epochs", "passes over the rows");
  public static final Option<Integer> ROUNDS = count("rounds", "rounds that the passes make");
  public static final Option<Integer> BATCH = count("batch", "rows in a step, over all partitions");
  public static final Option<String> SHARDS =
      Option.word(
          "shards",
          List.of("iid", "by-label", "as-read", "dirichlet"),
          "how rows are dealt to partitions");

  public static final Option<Double> CONCENTRATION =
      Option.number(
          "network.concentration",
          0.1,
          0.01,
          1000,
          "for --shards dirichlet; the lower, the more of each class goes to few partitions");

  public static final Option<String> ACTIVATION =
      Option.word(
          "network.activation",
          List.of("relu", "tanh", "sigmoid", "cutoff"),
          "the hidden units; cutoff is the identity between 0 and 1");
  public static final Option<String> POOL_TIES =
      Option.word(
          "network.pool-ties",
          List.of("first", "even"),
          "where a pool's maxima tie, the first gets the whole error, or all get even shares");
  public static final Option<String> LOSS =
      Option.word(
          "network.loss",
          List.of("auto", "softmax", "squared", "hinge", "absolute", "huber", "poisson", "tweedie"),
          "auto is softmax for classes and squared for regression");
  public static final Option<String> SCALING =
      Option.word(
          "network.scaling",
          List.of("auto", "columns", "shared", "unit", "none"),
          "standardise each feature, or all together; auto is shared for images; unit maps all"
              + " values onto 0 to 1");
  public static final Option<String> IMAGE =
      Option.text(
          "network.image",
          "auto",
          "rows as images, such as 32x32x3; auto takes the file's shape, or else a square");
  public static final Option<Double> HOLD_OUT =
      Option.number(
          "network.hold-out",
          0,
          0,
          0.9,
          "the share of the input to validate on, in place of separate validation data");
  public static final Option<Integer> PATIENCE =
      ModelSelection.patienceOption("network.patience", 10);

  public static final Option<String> SELECT =
      Option.word(
          "network.select",
          List.of("auto", "quality", "loss", "accuracy", "auc", "rmse", "mae"),
          "the held-out measure that chooses the saved round and stops training; quality is accuracy or rmse; auto is loss for tables, sparse rows and losses other than the squared one");

  public static final Option<Boolean> ANGLES =
      Option.flag(
          "network.angles",
          false,
          "report each layer's angle between the rule's update and the true gradient");

  /** The value of {@link #ENCODING} that asks for a {@link PiecewiseEncoding}. */
  public static final String PIECEWISE = "piecewise";

  public static final Option<String> RECIPE =
      Option.word(
          "network.recipe",
          Arrays.stream(Recipe.values()).map(Recipe::word).toList(),
          "which defaults apply; auto takes table for tables, sparse-table for those with words or ids, sparse for wide rows of few"
              + " non-zeros, and else plain");
  public static final Option<String> ENCODING =
      Option.word(
          "network.encoding",
          List.of("none", PIECEWISE),
          "piecewise, the default for tables, gives each quantile bin of a feature an input");
  public static final Option<Integer> BINS =
      Option.integer(
          "network.bins",
          0,
          0,
          1000,
          "the most bins of a feature in the piecewise encoding; 0 goes by the rows");
  public static final Option<String> LABEL_MEANS =
      Option.word(
          "network.label-means",
          List.of("auto", "always", "none"),
          "out-of-fold label means and counts for a table's columns of many categories and their combinations; auto has none under --site or --keep-grams");

  /** The stored number of the label means' features, which follow a table's other dense ones. */
  public static final Option<Integer> MEAN_FEATURES =
      Option.atLeast("mean-features", 0, 0, "the features that label means add");

  public static final Option<Double> AVERAGE =
      Option.number(
          "network.average",
          0,
          0,
          0.99999,
          "the memory, at each step, of the moving average of the weights that is saved; 0.99 for"
              + " tables");
  public static final Option<Integer> MEMBERS =
      Option.integer(
          "network.members",
          0,
          0,
          32,
          "networks whose outputs are averaged; 0 is 3 for tables of up to 100,000 rows, and else"
              + " 1");
  public static final Option<Double> MEMBER_HOLD_OUT =
      Option.number(
          "network.member-hold-out",
          0,
          0,
          0.5,
          "without validation rows, the share that each member holds out, a different one for each;"
              + " 0.1 for tables");
  public static final Option<Boolean> SPARSE_SCHEDULE =
      Option.flag(
          "network.sparse-schedule",
          true,
          "for sparse rows, whether the first layer follows the schedule; if not, only Adam's own"
              + " averages slow each row down");

  public static final Option<Integer> SPARSE_WEIGHTS =
      Option.integer(
          "network.sparse-weights",
          1 << 25,
          1000,
          99_000_000,
          "for sparse rows, the most weights in all members' first layers; beyond that, rare features are"
              + " ignored, or in a table share hashed inputs");

  public static final Option<String> FREEZE =
      new Option<>(
          "network.freeze",
          Flag.AUTO,
          "auto, none, all or a number",
          "under --continue-from, the first hidden layers or blocks that keep their weights; auto is all for an imported network, and else none",
          text ->
              Optional.of(text.strip().toLowerCase(Locale.ROOT))
                  .filter(word -> word.matches("auto|none|all|\\d{1,4}")));
  public static final Option<String> HEAD =
      Option.word(
          "network.head",
          List.of("auto", "keep", "new"),
          "under --continue-from, whether the output layer keeps its classes; auto is new for an imported network of other classes");

  /** The stored setting of an imported network, and of all that descend from one. */
  public static final Option<Boolean> PRETRAINED =
      Option.flag("pretrained", false, "whether the weights come from an import");

  public static final Option<String> WEIGHT =
      Option.text("weight", "", "the column of each row's weight in the loss");
  public static final Option<String> SITE =
      Option.text("site", "", "the column whose every value gets a partition of its own");
  public static final Option<String> CLASS_WEIGHT =
      Option.word(
          "class-weight",
          List.of("none", "balanced"),
          "balanced gives every class the same total weight in the loss");

  public static final List<Option<?>> ALL =
      List.of(
          RECIPE,
          ENCODING,
          BINS,
          LABEL_MEANS,
          AVERAGE,
          MEMBERS,
          MEMBER_HOLD_OUT,
          SPARSE_WEIGHTS,
          SPARSE_SCHEDULE,
          ACTIVATION,
          POOL_TIES,
          LOSS,
          LossOptions.HUBER_DELTA,
          LossOptions.TWEEDIE_POWER,
          SCALING,
          IMAGE,
          CONCENTRATION,
          HOLD_OUT,
          PATIENCE,
          SELECT,
          ANGLES,
          FREEZE,
          HEAD,
          LearningRateSchedule.DECAY,
          LearningRateSchedule.WARM_UP);

  private NetworkOptions() {}

  /** A flag whose default, 0, leaves the number to {@link TrainingPlan}. */
  private static Option<Integer> count(String key, String help) {
    return Option.atLeast(key, 0, 1, help);
  }

  static Activation activation(Settings settings) {
    return Activation.valueOf(settings.get(ACTIVATION).toUpperCase(Locale.ROOT));
  }
}

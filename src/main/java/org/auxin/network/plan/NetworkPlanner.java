package org.auxin.network.plan;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.LongSupplier;
import org.auxin.config.Flag;
import org.auxin.config.LearningRate;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.layer.Architecture;
import org.auxin.layer.PlainLoss;
import org.auxin.layer.Shape;
import org.auxin.network.Augmentation;
import org.auxin.network.MethodAxis;
import org.auxin.network.Network;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Recipe;
import org.auxin.network.Refusal;
import org.auxin.network.Task;
import org.auxin.network.TrainingConfig;
import org.auxin.network.Vocabulary;
import org.auxin.network.coordinates.Admm;
import org.auxin.network.optimizer.Adam;
import org.auxin.network.plan.NetworkPlan.Choice;
import org.auxin.network.plan.NetworkPlan.Notice;
import org.auxin.network.restore.Rules;
import org.auxin.network.shared.Async;
import org.auxin.network.shared.Sdca;
import org.auxin.network.sparse.FeatureCounts;
import org.auxin.network.strategy.gossip.Dimat;
import org.auxin.network.strategy.gossip.Tracking;

/**
 * Makes every choice that the user left open, in this order: the recipe, a linear model's solver,
 * the recipe's defaults, the partitions, the methods, and the vocabulary. It has no side effects,
 * and no later choice changes what the user set.
 */
public final class NetworkPlanner {
  /**
   * More partitions make the steps of a dual solver shorter, which pays only for this many rows
   * each.
   */
  private static final int MIN_DUAL_ROWS_PER_PARTITION = 100_000;

  private final DataProfile data;
  private final List<Choice> choices = new ArrayList<>();
  private Settings settings;

  /**
   * The user's wishes.
   *
   * @param given flags without their dashes, such as {@code rule} and {@code layers}, and options
   * @param resumed gives a setting of the run that is resumed, if one is, or empty text if its
   *     release did not know that setting
   */
  public record Request(Settings given, Function<Option<?>, Optional<String>> resumed) {}

  /**
   * The room for a run.
   *
   * @param fixed whether the user named the number of partitions
   * @param onStages whether the user asked for stages
   * @param obstacle says why so many partitions cannot be peers, as a clause
   */
  public record Cluster(
      int partitions, boolean fixed, boolean onStages, IntFunction<Optional<String>> obstacle) {}

  private NetworkPlanner(Settings given, DataProfile data) {
    this.data = data;
    settings = given;
  }

  /**
   * Plans a run.
   *
   * @throws UserException if the request cannot be met
   */
  public static NetworkPlan plan(Request request, DataProfile data, Cluster cluster) {
    return new NetworkPlanner(request.given.with("partitions", cluster.partitions), data)
        .decide(request, cluster);
  }

  /**
   * The part of a plan that needs no data: the methods, and the defaults of a recipe that is named.
   *
   * @throws UserException if the methods do not go together, naming the nearest that do
   */
  public static TrainingConfig resolve(Settings given) {
    TrainingConfig chosen = ConfigResolver.complete(given, MethodRegistry.CHOICES);
    if (chosen.recipe().isTable()) {
      chosen = TableDefaults.added(chosen);
    }
    Settings withRate =
        LearningRate.applied(
            chosen.recipe().isTable() ? chosen.given() : given,
            chosen.options(),
            chosen.flag(MethodAxis.OPTIMIZER));
    TrainingConfig config = ConfigResolver.complete(withRate, MethodRegistry.CHOICES);
    List.of(NetworkOptions.EPOCHS, NetworkOptions.ROUNDS, NetworkOptions.BATCH).forEach(given::get);
    config.statedImage();
    Optional<Refusal> refusal = Refusal.of(config, config.recipe().isSparse());
    if (refusal.isPresent()) {
      throw refusal.get().exception();
    }
    return config;
  }

  /**
   * As {@link #resolve}, but it lets the options pass of an optimizer that only the data can
   * choose.
   */
  public static TrainingConfig beforeData(Settings given) {
    if (hasAny(given, Adam.DECOUPLED_ENTRY.options())
        && !given.has(NetworkOptions.RECIPE)
        && !given.has(MethodRegistry.OPTIMIZERS.option())
        && !Architecture.parse(given.get(NetworkOptions.LAYERS)).needsImages()) {
      return resolve(Recipe.TABLE.in(given));
    }
    return resolve(hasAny(given, Sdca.ENTRY.options()) ? LinearSolver.added(given, 1) : given);
  }

  /**
   * The last numbers of a plan, which wait until the rows have been dealt and some held out: a
   * table's batch, epochs and rounds, the members and the share that each holds out, and the
   * measure of the best round.
   */
  public static TrainingConfig sized(TrainingConfig config, long[] counts, boolean validated) {
    TrainingConfig sized =
        TableDefaults.sized(config, Arrays.stream(counts).sum(), counts.length, validated);
    boolean byLoss =
        TableDefaults.holdsOutRows(config)
            || config.recipe().isSparse()
            || !(config.loss() instanceof PlainLoss);
    return config.settings().get(NetworkOptions.SELECT).equals(Flag.AUTO)
        ? sized.with(NetworkOptions.SELECT.key(), byLoss ? "loss" : "quality")
        : sized;
  }

  /** Whether a run with these settings gets label means, if its columns have use for any. */
  public static boolean takesLabelMeans(Settings given, DataProfile data) {
    TrainingConfig config = beforeData(given);
    boolean table =
        Recipe.of(given).isTable()
            || (Recipe.of(given) == Recipe.AUTO
                && TableDefaults.areOpen(config)
                && config.task() != Task.RECONSTRUCT
                && (data.hashedTable().isPresent() || TableDetector.isTable(data)));
    return table && data.spec().table().isPresent();
  }

  /** Whether these settings would refuse sparse rows, or would have to expand them. */
  public static boolean prefersDenseRows(Settings given) {
    TrainingConfig config = ConfigResolver.create(given);
    return config.recipe() == Recipe.PLAIN
        || config.denseNeed().isPresent()
        || Refusal.of(config, true).isPresent();
  }

  static boolean hasAny(Settings settings, List<? extends Option<?>> options) {
    return options.stream().anyMatch(settings::has);
  }

  private NetworkPlan decide(Request request, Cluster cluster) {
    Shape input =
        resolve(settings)
            .inputShape(
                data.width(),
                data.spec().image().map(shape -> new Shape(shape[0], shape[1], shape[2])));
    if (input.positions() == 1 && !Augmentation.of(settings).isNone()) {
      throw Refusal.AUGMENTED_ROWS.exception();
    }
    Optional<String> earlier = request.resumed.apply(NetworkOptions.RECIPE);
    if (earlier.equals(Optional.of("")) && data.hashedTable().isEmpty()) {
      adopt(settings.over(Recipe.PLAIN.in(settings)), "The run began before there were recipes.");
    } else {
      earlier
          .filter(word -> !word.isEmpty() && Recipe.of(settings) == Recipe.AUTO)
          .ifPresent(
              word ->
                  adopt(
                      settings.with(NetworkOptions.RECIPE.key(), word), "The run began with it."));
      chooseRecipe(input);
      adopt(
          LinearSolver.added(settings, data.width()),
          "This solver suits a linear model of such rows.");
      if (!request.resumed.apply(NetworkOptions.LABEL_MEANS).equals(Optional.of(""))) {
        adopt(
            TableDefaults.forRows(settings, data),
            "So many rows can take larger steps and less dropout.");
      }
    }
    if (request
        .resumed
        .apply(Dimat.TRACK)
        .filter(List.of("", Tracking.NEVER)::contains)
        .isPresent()) {
      adopt(
          settings.over(settings.with(Dimat.TRACK.key(), Tracking.NEVER)),
          "The run began without tracking.");
    }
    if (request.resumed.apply(Admm.FORM).equals(Optional.of(""))
        && request.resumed.apply(Rules.CHOICE.option()).equals(Optional.of(Admm.ENTRY.name()))) {
      adopt(settings.over(Admm.BEFORE_FORMS), "The run began before ADMM had few steps.");
    }
    Optional<FeatureCounts> counts =
        Recipe.of(settings).isSparse() ? Optional.of(data.counts().get()) : Optional.empty();
    counts.ifPresent(
        found ->
            adopt(
                SparseDefaults.added(settings, found, data),
                "These are the defaults for so many sparse rows."));
    int partitions =
        partitions(
            cluster, () -> counts.map(FeatureCounts::rows).orElseGet(data.rows()::getAsLong));
    adopt(
        settings.with("partitions", partitions), "More would have too few rows to keep them busy.");
    TrainingConfig config =
        suitRows(suitRunner(resolve(settings), partitions, cluster), request, partitions);
    Dimat.departure(config)
        .or(() -> Admm.formNote(config))
        .ifPresent(line -> adopt(settings, line, Notice.NOTE));
    Optional<Vocabulary> vocabulary = counts.map(found -> vocabulary(config, found));
    Shape shape = vocabulary.map(known -> Shape.flat(known.inputs())).orElse(input);
    return new NetworkPlan(
        config,
        partitions,
        Network.of(config, shape, data.outputs()),
        vocabulary,
        List.copyOf(choices));
  }

  private void chooseRecipe(Shape input) {
    TrainingConfig config = resolve(settings);
    if (config.task() == Task.RECONSTRUCT) {
      adopt(
          Recipe.PLAIN.in(settings).over(AutoencoderDefaults.of(data, input)),
          "These are the defaults for an autoencoder of so many features.");
    } else if (data.hashedTable().isPresent() && !config.recipe().isSparse()) {
      if (config.recipe() == Recipe.PLAIN) {
        throw Refusal.CENTRED_WORDS.exception();
      }
      // A large table's ids are learnt in the few passes of the sparse recipe, and it has no
      // ensemble.
      boolean table =
          config.recipe() == Recipe.TABLE
              || (!config.architecture().items().isEmpty()
                  && data.rows().getAsLong() <= TableDefaults.MAX_ROWS_FOR_MEMBERS);
      Recipe recipe = table ? Recipe.SPARSE_TABLE : Recipe.SPARSE;
      adopt(recipe.in(settings), "Some columns hold sentences or very many categories.");
    } else if (config.recipe() != Recipe.AUTO) {
      return;
    } else if (input.positions() > 1) {
      adopt(Recipe.PLAIN.in(settings), "The rows are images.");
    } else if (TableDefaults.areOpen(config) && TableDetector.isTable(data)) {
      adopt(
          Recipe.TABLE.in(settings),
          "Training with the defaults for tables; --set network.recipe=plain turns them off.",
          Notice.NOTE);
    } else if (!SparseDefaults.suit(data)) {
      adopt(Recipe.PLAIN.in(settings), "The rows are dense, and get no defaults for tables.");
    } else {
      config
          .denseNeed()
          .or(
              () ->
                  Refusal.of(config, true)
                      .map(refusal -> "the layers or the scaling need dense rows"))
          .ifPresentOrElse(
              reason ->
                  adopt(
                      Recipe.PLAIN.in(settings),
                      String.format(
                          Locale.ROOT,
                          "The rows are sparse, but %s, so each is expanded to all its %,d features, which is slow.",
                          reason,
                          data.width()),
                      Notice.WARNING),
              () -> adopt(Recipe.SPARSE.in(settings), "The rows are wide and have few non-zeros."));
    }
  }

  /** The partitions asked for, or else no more than the rows can keep busy. */
  private int partitions(Cluster cluster, LongSupplier rows) {
    TrainingConfig config = resolve(settings);
    boolean open = !config.isGiven(MethodAxis.STRATEGY);
    int least = 0;
    if (open && config.optimizer().solvesTheDual()) {
      least = MIN_DUAL_ROWS_PER_PARTITION;
    } else if (TableDefaults.setsTraining(config)) {
      least = TableDefaults.MIN_ROWS_PER_PARTITION;
    } else if (open && config.recipe().isSparse()) {
      least = SparseDefaults.MIN_ROWS_PER_PARTITION;
    }
    // Other shards place rows by the partitions, whose number is then part of what was asked for.
    boolean fixed = cluster.fixed || !settings.get(NetworkOptions.SHARDS).equals("iid");
    return fixed || least == 0 || cluster.partitions == 1
        ? cluster.partitions
        : (int) Math.max(1, Math.min(cluster.partitions, rows.getAsLong() / least));
  }

  /** On stages, a strategy that the user left open gives way to one that talks seldom. */
  private TrainingConfig suitRunner(TrainingConfig asked, int partitions, Cluster cluster) {
    adopt(
        asked.settings(),
        "These are the recipe's defaults, and the methods that go with the rest.");
    Optional<String> obstacle = cluster.obstacle.apply(partitions);
    if (obstacle.isEmpty() && !cluster.onStages) {
      return asked;
    }
    TrainingConfig config = obstacle.isPresent() ? ConfigResolver.forStages(asked) : asked;
    if (Async.isLive(config) && partitions > 1) {
      throw UserException.of(
          "--strategy async needs peers, but %s. Change that, or leave out --strategy.",
          obstacle.orElse("--runner is stages"));
    }
    String strategy = config.flag(MethodAxis.STRATEGY);
    obstacle.ifPresent(
        reason ->
            adopt(
                config.settings(),
                "Using --runner stages with " + strategy + ", because " + reason + ".",
                config.strategy().equals(asked.strategy()) ? Notice.NOTE : Notice.WARNING));
    // A rule with its own distributed loop has large batches, and no other strategy to turn to.
    if (config.strategy().talksEveryBatch() && config.loopAxis() != MethodAxis.RULE) {
      adopt(
          settings,
          strategy
              + " talks at every batch, which is very slow on stages. "
              + config.strategy().remedyForStages()
              + " suits them.",
          Notice.WARNING);
    }
    return config;
  }

  private TrainingConfig suitRows(TrainingConfig config, Request request, int partitions) {
    if (!LargeTables.suit(config, data.rows())
        || request.resumed.apply(NetworkOptions.LABEL_MEANS).equals(Optional.of(""))) {
      return config;
    }
    TrainingConfig large =
        ConfigResolver.create(
            LargeTables.added(
                config, request.given, data.rows().getAsLong(), partitions, data.validated()));
    adopt(large.settings(), "So many rows take larger batches and fewer epochs.");
    return large;
  }

  private Vocabulary vocabulary(TrainingConfig config, FeatureCounts counts) {
    Vocabulary vocabulary = SparseDefaults.vocabulary(config, counts, data);
    adopt(settings, SparseDefaults.describe(vocabulary, counts, data), Notice.NOTE);
    for (String column :
        data.hashedTable()
            .map(table -> SparseDefaults.heldBack(config, counts, table))
            .orElse(List.of())) {
      adopt(
          settings,
          "Column "
              + column
              + " shows no link to the label by itself, so it counts for little; --set network.recipe=sparse lets it count.",
          Notice.NOTE);
    }
    config
        .denseNeed()
        .ifPresent(
            need ->
                adopt(
                    settings,
                    String.format(
                        Locale.ROOT,
                        "%s, so each batch is expanded to all its %,d inputs, which is slow.",
                        need,
                        vocabulary.inputs()),
                    Notice.WARNING));
    return vocabulary;
  }

  private void adopt(Settings next, String reason) {
    adopt(next, reason, Notice.NONE);
  }

  /** Takes the next settings, and records the reason for those that are new. */
  private void adopt(Settings next, String reason, Notice notice) {
    Settings changed =
        next.where(key -> !Objects.equals(next.asMap().get(key), settings.asMap().get(key)));
    if (notice != Notice.NONE || !changed.asMap().isEmpty()) {
      choices.add(new Choice(changed, reason, notice));
    }
    settings = next;
  }
}

package org.auxin.job.network;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Arguments;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.LearningRate;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.input.source.ReadOptions;
import org.auxin.layer.Architecture;
import org.auxin.layer.Shape;
import org.auxin.model.format.Labels;
import org.auxin.model.format.StoredNetwork;
import org.auxin.model.format.StoredSplit;
import org.auxin.network.MethodAxis;
import org.auxin.network.Network;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Recipe;
import org.auxin.network.Refusal;
import org.auxin.network.Scaling;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingStrategy;
import org.auxin.network.Vocabulary;
import org.auxin.network.merge.CommonScaling;
import org.auxin.network.merge.Rewrite;
import org.auxin.network.plan.ContinuedDefaults;
import org.auxin.network.plan.DataProfile;
import org.auxin.network.plan.NetworkPlan;
import org.auxin.network.restore.Rules;
import org.auxin.network.train.NetworkFlags;
import org.auxin.network.train.WarmStart;
import org.auxin.rounds.Progress;
import org.auxin.spark.storage.Storage;
import org.auxin.table.encode.FeatureMatch;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.parse.Wording;

/** The flag {@code --continue-from}: the saved network that a run goes on from. */
public final class Continuation {
  /** The setting that holds the fingerprint of that network. */
  static final Option<String> FINGERPRINT =
      Option.text("initial-model", "", "the model that a run went on from");

  private final String path;
  private final SavedNetwork saved;

  private final FineTuning tuning;

  private Continuation(String path, SavedNetwork saved, Settings options) {
    this.path = path;
    this.saved = saved;
    tuning = new FineTuning(saved, path, options);
  }

  /** Opens the network in a folder, unless the path is empty, for a run with these options. */
  public static Optional<Continuation> of(SparkSession spark, String path, Settings options) {
    return path.isEmpty()
        ? Optional.empty()
        : Optional.of(
            new Continuation(
                path,
                SavedNetwork.of(new Storage(spark).readModel(path, StoredNetwork.KIND)),
                options));
  }

  public boolean regresses() {
    return saved.labels().names().isEmpty();
  }

  /** Refuses a run of the other task. */
  public void requireTask(boolean regresses) {
    if (regresses != regresses() && !tuning.mayReplaceHead()) {
      throw UserException.of(
          "%s is a %s, so its output layer suits no other task. Use --task %s, or replace that layer by --set network.head=new.",
          path, regresses() ? "regression" : "classifier", regresses() ? "regress" : "classify");
    }
  }

  /** Reads rows as the model's were read, and lets its spec grow by what is new in them. */
  public ReadOptions reading(ReadOptions given) {
    ReadOptions like =
        given.like(saved.spec(), saved.scaling().features()).classes(saved.labels().names());
    return grows() ? like.growing() : like;
  }

  /**
   * The arguments, with all that the model fixes, and its seed and rule unless others are given.
   */
  Arguments completed(Arguments given) {
    Settings fixed = fixed();
    for (Option<?> option :
        List.of(
            NetworkOptions.ACTIVATION,
            NetworkOptions.RECIPE,
            NetworkOptions.ENCODING,
            NetworkOptions.SCALING,
            NetworkOptions.MEMBERS,
            NetworkOptions.IMAGE)) {
      if (given.options().has(option) && !given.options().get(option).equals(fixed.get(option))) {
        throw UserException.of(
            "%s is %s, but %s has %s. Leave it out, or train afresh.",
            option.key(), given.options().get(option), path, fixed.get(option));
      }
    }
    Arguments all =
        given.has(CommonFlags.SEED) ? given : given.with(CommonFlags.SEED, saved.stored().seed());
    if (given.has(NetworkFlags.LAYERS)) {
      Architecture.parse(given.get(NetworkFlags.LAYERS))
          .differenceFrom(saved.layers())
          .ifPresent(
              layer -> {
                throw UserException.of(
                    "--layers differs from %s: %s. Leave it out, or train afresh.", path, layer);
              });
    } else {
      all = all.with(NetworkFlags.LAYERS, saved.settings().get(NetworkOptions.LAYERS));
    }
    if (List.of(Flag.AUTO, saved.rule()).contains(given.get(NetworkFlags.RULE))) {
      fixed = fixed.over(ruleOptions());
      all =
          saved.rule().equals(MethodAxis.RULE.defaultName())
              ? all
              : all.with(NetworkFlags.RULE, saved.rule());
    } else if (saved.settles()) {
      throw UserException.of(
          "%s predicts by settling, so only --rule %s can go on with its weights. Leave out --rule.",
          path, saved.rule());
    }
    return new Arguments(all.flags(), all.options().over(fixed));
  }

  /**
   * The classes of the new rows, and of the model if it keeps them, of the type that the rows'
   * labels have.
   */
  Labels labels(Labels found) {
    if (!tuning.replacesHead(found)) {
      return Labels.joined(List.of(found, saved.labels()));
    }
    if (found.names().size() == 1) {
      throw UserException.of(
          "The rows have only the class '%s', and a new output layer needs two. Add rows of another.",
          found.names().get(0));
    }
    return found;
  }

  /** The spec of the new model, given that of the rows and their width. */
  InputSpec spec(InputSpec rows, int width) {
    int own = saved.scaling().features();
    boolean indexed = rows.indexBase().isPresent() && saved.spec().indexBase().isPresent();
    int shift = indexed ? saved.spec().indexBase().get() - rows.indexBase().get() : 0;
    boolean named = indexed || (rows.table().isPresent() && saved.spec().table().isPresent());
    boolean equal = width == own && shift == 0;
    boolean covers = named && grows() && shift >= 0 && width >= own + shift;
    if (!equal && !covers) {
      throw UserException.of(
          "The rows have %,d features, but layer 1 of %s is made for %,d%s.",
          width,
          path,
          own,
          indexed
              ? ", or counts them from another index. Read them by DataReader.readFor, or with like=model in Python"
              : ". Give rows like its training rows");
    }
    boolean same = equal && rows.description().isEmpty() && !saved.spec().isEmpty();
    return same ? saved.spec() : rows;
  }

  /**
   * A run's plan, with the model's words among its inputs, and the weights to start from.
   *
   * @param lineage the settings by which a checkpoint and later runs know where it began
   */
  record Planned(
      NetworkPlan plan, WarmStart start, Settings lineage, Optional<Freezing> freezing) {}

  /** Adjusts the plan of a first fit, and says what the model gains and loses. */
  Planned adjusted(NetworkPlan first, DataProfile data, Labels found, NetworkJob job) {
    Labels labels = labels(found);
    boolean newHead = tuning.replacesHead(found);
    if (first.config().optimizer().solvesTheDual()) {
      throw Refusal.DUAL_START.exception();
    }
    explain(labels, newHead, job.progress());
    long rows = data.rows().getAsLong();
    ContinuedDefaults defaults =
        new ContinuedDefaults(
            (double) rows / (double) saved.rowsLearnt(),
            data.width() > saved.scaling().features(),
            newHead || labels.names().size() > saved.labels().names().size());
    Optional<Vocabulary> words =
        first.vocabulary().map(fresh -> scaling(Scaling.NONE.with(fresh), data.spec()).sparse());
    Network whole =
        words
            .map(all -> Network.of(first.config(), Shape.flat(all.inputs()), data.outputs()))
            .orElse(
                tuning.frozen() == 0
                    ? first.network()
                    : Network.of(first.config(), saved.input(saved.scaling()), data.outputs()));
    Optional<Freezing> freezing =
        tuning.freezing(
            whole, first.config(), job.arguments().get(NetworkFlags.KEEP_GRAMS), job.progress());
    Network network = freezing.map(Freezing::trained).orElse(whole);
    TrainingConfig config =
        tuning.trainsPretrainedLayers()
            ? tuning.gentler(first.config(), network, first.partitions(), job.progress())
            : defaults.withRate(first.config(), job.arguments().options(), job.progress());
    NetworkPlan plan = new NetworkPlan(config, first.partitions(), network, words, first.choices());
    boolean open =
        job.arguments().given(List.of(NetworkFlags.EPOCHS, CommonFlags.ROUNDS)).asMap().isEmpty();
    Settings lineage =
        Settings.DEFAULTS
            .with(FINGERPRINT.key(), saved.fingerprint())
            .with(SavedNetwork.ORIGIN, saved.origin())
            .with(SavedNetwork.ROWS_LEARNT.key(), Math.max(rows, saved.rowsLearnt()));
    return new Planned(
        plan,
        new WarmStart(
            grows(),
            measured ->
                members(plan, measured, data.spec(), labels, newHead).stream()
                    .map(member -> freezing.map(cut -> cut.start(member)).orElse(member))
                    .toList(),
            open ? defaults.epochShare(config) : 1),
        saved.isPretrained() ? lineage.with(NetworkOptions.PRETRAINED.key(), true) : lineage,
        freezing);
  }

  /** The model, rewritten for the new rows. Sparse ones reach the trainer encoded. */
  private List<TrainedNetwork> members(
      NetworkPlan plan, Scaling measured, InputSpec spec, Labels labels, boolean newHead) {
    Scaling scaling =
        plan.vocabulary().map(saved.scaling()::with).orElseGet(() -> scaling(measured, spec));
    Shape input = saved.input(scaling);
    long seed = plan.config().seed();
    Network network = Network.of(plan.config(), input, plan.network().outputs());
    Rewrite rewrite =
        newHead
            ? saved.onto(
                Network.of(plan.config(), input, saved.model().network().outputs()),
                scaling,
                spec,
                saved.labels())
            : saved.onto(network, scaling, spec, labels);
    return new TrainedNetwork(
            rewrite.network(),
            scaling.sparse() == null
                ? scaling
                : scaling.with(Vocabulary.identity(scaling.inputs())),
            rewrite.of(saved.model(), seed).weights())
        .members().stream()
            .map(
                member ->
                    newHead ? FineTuning.withNewHead(member, network, measured, seed) : member)
            .toList();
  }

  private Scaling scaling(Scaling fresh, InputSpec spec) {
    return grows()
        ? CommonScaling.extended(saved.scaling(), FeatureMatch.between(saved.spec(), spec), fresh)
        : saved.scaling();
  }

  /** Whether the model can take further inputs. */
  private boolean grows() {
    return Rewrite.takesOtherInputs(saved.model().network())
        && !saved.hashes()
        && tuning.frozen() == 0;
  }

  /** The options that say how the model's rows become its outputs. */
  private Settings fixed() {
    Settings own = saved.settings();
    Shape input = saved.model().network().blocks().input();
    Settings fixed =
        (Recipe.of(own) == Recipe.AUTO ? Recipe.PLAIN : Recipe.of(own))
            .in(Settings.DEFAULTS)
            .with(NetworkOptions.MEMBERS.key(), saved.model().members().size())
            .with(
                NetworkOptions.IMAGE.key(),
                input.positions() == 1
                    ? Flag.AUTO
                    : input.height() + "x" + input.width() + "x" + input.channels());
    for (Option<?> option :
        List.of(
            NetworkOptions.ACTIVATION,
            NetworkOptions.POOL_TIES,
            NetworkOptions.LOSS,
            NetworkOptions.ENCODING,
            NetworkOptions.SCALING)) {
      fixed = fixed.with(option.key(), own.get(option));
    }
    return fixed;
  }

  /**
   * Those that the model's rule had, but for a learning rate, which belongs to the run. So do all
   * options of a rule with a loop of its own, whose defaults go by the batch.
   */
  private Settings ruleOptions() {
    if (saved.model().network().rule() instanceof TrainingStrategy) {
      return Settings.DEFAULTS;
    }
    List<Option<?>> options = Rules.CHOICE.find(saved.rule()).options();
    List<String> keys = options.stream().map(Option::key).toList();
    return saved
        .settings()
        .where(keys::contains)
        .without(LearningRate.among(options).stream().<Option<?>>map(rate -> rate).toList());
  }

  private void explain(Labels labels, boolean newHead, Progress progress) {
    List<String> added = new ArrayList<>(labels.names());
    Arrays.stream(saved.labels().placesIn(labels))
        .filter(place -> place >= 0)
        .mapToObj(labels.names()::get)
        .forEach(added::remove);
    String change =
        newHead
            ? ", with a new output layer"
                + (labels.names().isEmpty()
                    ? ""
                    : " for " + Wording.count(labels.names().size(), "class"))
            : added.isEmpty()
                ? ""
                : ", which gains "
                    + Wording.count(added.size(), "class")
                    + ": "
                    + Wording.quoted(added);
    progress.note("Continuing from " + path + change + ".");
    if (!grows() && !saved.layers().needsImages()) {
      progress.note(
          "Its inputs stay as they are, with no new categories or bins, because "
              + (saved.hashes()
                  ? "its rare features share hashed inputs."
                  : tuning.frozen() > 0 ? "layer 1 is frozen." : "layer 1 is no dense layer."));
    }
    if (!StoredSplit.in(saved.stored()).isEmpty()) {
      progress.warn(
          path
              + " is split among workers, and training fills in its pruned weights. Split the new model again.");
    }
  }
}

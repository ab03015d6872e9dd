package org.auxin.job.network;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Arguments;
import org.auxin.config.CommonFlags;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.input.source.ReadOptions;
import org.auxin.layer.Shape;
import org.auxin.model.format.Labels;
import org.auxin.model.format.StoredNetwork;
import org.auxin.model.format.StoredSplit;
import org.auxin.model.format.Targets;
import org.auxin.network.Network;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Refusal;
import org.auxin.network.Scaling;
import org.auxin.network.Task;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.network.Vocabulary;
import org.auxin.network.means.LabelMeans;
import org.auxin.network.merge.CommonScaling;
import org.auxin.network.merge.Rewrite;
import org.auxin.network.plan.ContinuedDefaults;
import org.auxin.network.plan.DataProfile;
import org.auxin.network.plan.NetworkPlan;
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

  public Task task() {
    return saved.head().task();
  }

  /** The columns of its labels, if they were named as a list. */
  public List<String> labelColumns() {
    return saved.head().targets().names();
  }

  LabelMeans means() {
    return saved.means();
  }

  /** Whether rows with these classes get a new output layer. */
  boolean replacesHead(Targets found) {
    return tuning.replacesHead(found.first());
  }

  /** Refuses a run of another task. */
  public void requireTask(Task asked) {
    boolean replaceable = asked != Task.RECONSTRUCT && task() != Task.RECONSTRUCT;
    if (asked != task() && !(replaceable && tuning.mayReplaceHead())) {
      throw UserException.of(
          "%s is %s, so its output layer suits no other task. Use --task %s%s.",
          path,
          task().model(),
          task().word(),
          replaceable ? ", or replace that layer by --set network.head=new" : "");
    }
  }

  /** Reads rows as the model's were read, and lets its spec grow by what is new in them. */
  public ReadOptions reading(ReadOptions given) {
    ReadOptions like = given.like(saved.spec(), saved.features()).classes(saved.labels().names());
    return grows() ? like.growing() : like;
  }

  /** See {@link ContinuedArguments#completed}. */
  Arguments completed(Arguments given) {
    return new ContinuedArguments(path, saved, tuning).completed(given);
  }

  /**
   * The classes of the new rows, and of the model if it keeps them, of the type that the rows'
   * labels have.
   */
  Targets targets(Targets found) {
    Targets own = saved.head().targets();
    if (!replacesHead(found)) {
      return (own.isSeveral() ? own.joinedWith(found) : found.joinedWith(own))
          .orElseThrow(
              () ->
                  UserException.of(
                      "%s predicts other labels than these rows have, and one of several labels can gain no classes. Name the same --labels, or replace the output layer by --set network.head=new.",
                      path));
    }
    if (found.labels().stream().anyMatch(labels -> labels.names().size() == 1)) {
      throw UserException.of(
          "The rows have only the class '%s', and a new output layer needs two. Add rows of another.",
          found.labels().stream()
              .filter(labels -> labels.names().size() == 1)
              .findFirst()
              .orElseThrow()
              .names()
              .get(0));
    }
    return found;
  }

  /** The spec of the new model, given that of the rows and their width. */
  InputSpec spec(InputSpec rows, int width) {
    int own = saved.features();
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
  Planned adjusted(
      NetworkPlan first, DataProfile data, Targets targets, boolean newHead, NetworkJob job) {
    Labels labels = targets.first();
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
                new Network(
                    Network.of(plan.config(), input, saved.model().network().outputs()).blocks(),
                    saved.model().network().loss(),
                    network.rule()),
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
        ? CommonScaling.extended(
            saved.scaling(), FeatureMatch.between(saved.widened(), spec), fresh)
        : saved.scaling();
  }

  /** Whether the model can take further inputs. */
  private boolean grows() {
    return Rewrite.takesOtherInputs(saved.model().network())
        && !saved.hashes()
        && task() != Task.RECONSTRUCT
        && tuning.frozen() == 0;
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
                  : tuning.frozen() > 0
                      ? "layer 1 is frozen."
                      : task() == Task.RECONSTRUCT
                          ? "they are its outputs too."
                          : "layer 1 is no dense layer."));
    }
    if (!StoredSplit.in(saved.stored()).isEmpty()) {
      progress.warn(
          path
              + " is split among workers, and training fills in its pruned weights. Split the new model again.");
    }
  }
}

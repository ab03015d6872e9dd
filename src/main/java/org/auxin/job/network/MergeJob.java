package org.auxin.job.network;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.job.ModelInput;
import org.auxin.math.Backend;
import org.auxin.model.format.Head;
import org.auxin.model.format.Labels;
import org.auxin.model.format.Metrics;
import org.auxin.model.format.StoredGrams;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.model.format.Targets;
import org.auxin.network.MethodAxis;
import org.auxin.network.Network;
import org.auxin.network.Scaling;
import org.auxin.network.means.LabelMeans;
import org.auxin.network.merge.CommonScaling;
import org.auxin.network.merge.KeptGrams;
import org.auxin.network.merge.MergeMethod;
import org.auxin.network.merge.Rewrite;
import org.auxin.network.merge.SavedMerge;
import org.auxin.network.restore.Rules;
import org.auxin.network.rule.Backprop;
import org.auxin.rounds.Evaluation;
import org.auxin.rounds.History;
import org.auxin.rounds.Progress;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Selected;
import org.auxin.rounds.TimeSpent;
import org.auxin.rounds.Traffic;
import org.auxin.table.encode.FeatureMatch;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.encode.SpecJoin;
import org.auxin.table.encode.TableLayout;
import org.auxin.table.parse.Wording;

/**
 * Combines trained networks of one architecture into one, on the driver. Their categories, words,
 * bins and classes are joined first. Models that kept Gram matrices need no rows, and count by the
 * rows that they were trained on. Others count equally, and need a few thousand rows of a sample.
 */
public final class MergeJob {
  private static final int SAMPLE_ROWS = 8192;

  private final MergeMethod method;
  private final List<SavedNetwork> models;
  private final List<KeptGrams> grams;
  private final boolean kept;
  private final InputSpec spec;
  private final LabelMeans means;

  /** Checks all that needs no rows, given the number of samples that will come. */
  public MergeJob(String method, List<StoredModel> stored, int samples) {
    if (stored.size() < 2) {
      throw new UserException("A merge needs two models or more. Name them all.");
    }
    if (samples > 1 && samples != stored.size()) {
      throw UserException.of(
          "There are %d samples for %d models. Give one for all, or one for each.",
          samples, stored.size());
    }
    this.method = MergeMethod.of(Settings.DEFAULTS.with(MergeMethod.OPTION.key(), method));
    models = stored.stream().map(SavedNetwork::of).toList();
    grams =
        IntStream.range(0, stored.size())
            .mapToObj(i -> StoredGrams.in(stored.get(i), "model " + (i + 1)))
            .toList();
    kept = grams.stream().noneMatch(KeptGrams::isEmpty);
    spec = SpecJoin.of(stored.stream().map(StoredModel::spec).toList());
    means =
        models.stream().map(SavedNetwork::means).reduce(LabelMeans.NONE, LabelMeans::joinedWith);
    for (int i = 0; i < models.size(); i++) {
      MergeChecks.alike(models.get(0), models.get(i), i + 1);
      MergeChecks.keepsHashes(models.get(i), means.widened(spec), i + 1);
    }
    if (samples == 0 && !kept) {
      throw UserException.of(
          "Model %d kept no Gram matrices, so the merge needs sample rows. Give --input, or train every model with --keep-grams.",
          grams.indexOf(KeptGrams.NONE) + 1);
    }
    if (samples == 0 && this.method == MergeMethod.ACTIVATIONS) {
      throw new UserException(
          "Matching by activations needs sample rows. Give --input, or merge by gram.");
    }
  }

  /** The rows that the merged model takes, and so those of the samples. */
  public InputSpec spec() {
    return spec;
  }

  /** The length of such a row. */
  public int features() {
    return spec.isEmpty() ? models.get(0).scaling().features() : spec.width();
  }

  /**
   * Merges the models. The result has the first one's settings.
   *
   * @param input the first model's way to its features
   */
  public StoredModel merge(ModelInput input, List<? extends Dataset<?>> samples) {
    ModelInput joined = new ModelInput(spec, input.vectors(), input.options(), input.progress());
    List<RowBlock> drawn =
        samples.stream().map(data -> means.addedTo(draw(data, joined, features()), spec)).toList();
    long start = System.nanoTime();
    SavedNetwork first = models.get(0);
    Labels labels = Labels.joined(models.stream().map(SavedNetwork::labels).toList());
    Settings settings = settings();
    if (labels.names().size() > 2 && settings.has(Head.THRESHOLD)) {
      input
          .progress()
          .warn("The merged model has more than two classes, so it keeps no threshold.");
      settings = settings.without(List.of(Head.THRESHOLD));
    }
    explain(labels, input.progress());
    SavedMerge.Merged merged =
        SavedMerge.of(
            parties(settings, labels, drawn),
            pooled(drawn, width()),
            method,
            models.stream().anyMatch(model -> !model.origin().equals(first.origin())));

    Map<String, Double> summary = new TreeMap<>();
    summary.put("mergedModels", (double) models.size());
    summary.put("disagreement", merged.disagreement());
    if (kept) {
      summary.put("rows", (double) merged.grams().rows());
    }
    return StoredGrams.with(
        StoredNetwork.store(
            new Selected<>(merged.model(), ""),
            first.head().targets().isSeveral() ? first.head().targets() : Targets.of(labels),
            means,
            settings,
            spec,
            metrics(start, summary)),
        merged.grams());
  }

  /** The length of a row with its label means. */
  private int width() {
    return features() + means.features();
  }

  /** Factors cannot be merged, so a model that is made of them becomes a plain one. */
  private Settings settings() {
    SavedNetwork first = models.get(0);
    return first
        .settings()
        .with("merged", method.name().toLowerCase(Locale.ROOT))
        .with(SavedNetwork.ORIGIN, first.origin())
        .with(
            SavedNetwork.ROWS_LEARNT.key(),
            models.stream().mapToLong(SavedNetwork::rowsLearnt).sum() / models.size())
        .with(
            MethodAxis.RULE.key(),
            Rewrite.isFactored(first.model().member(0)) ? Backprop.ENTRY.name() : first.rule());
  }

  /** The models, rewritten for the features, the bins and the classes of them all. */
  private List<SavedMerge.Party> parties(Settings settings, Labels labels, List<RowBlock> samples) {
    InputSpec widened = means.widened(spec);
    List<CommonScaling.Part> parts =
        IntStream.range(0, models.size())
            .mapToObj(
                i ->
                    new CommonScaling.Part(
                        models.get(i).scaling(),
                        FeatureMatch.between(models.get(i).widened(), widened),
                        share(i)))
            .toList();
    int dense =
        models.get(0).hasOnlyVocabulary()
            ? 0
            : widened.table().map(TableLayout::denseWidth).orElse(width());
    Scaling scaling = CommonScaling.of(parts, width(), dense, kept);
    Network own = models.get(0).model().network();
    Network network =
        Rules.network(
            settings,
            models.get(0).input(scaling),
            own.classes() > 0 ? labels.names().size() : own.outputs());
    List<SavedMerge.Party> parties = new ArrayList<>();
    for (int i = 0; i < models.size(); i++) {
      SavedNetwork model = models.get(i);
      Rewrite rewrite = model.onto(network, scaling, widened, labels);
      parties.add(
          new SavedMerge.Party(
              rewrite.of(model.model(), model.stored().seed()),
              share(i),
              kept ? rewrite.of(model.model(), grams.get(i)) : KeptGrams.NONE,
              samples.isEmpty() ? pooled(samples, width()) : samples.get(i % samples.size())));
    }
    return parties;
  }

  private double share(int model) {
    return kept
        ? (double) grams.get(model).rows()
            / (double) grams.stream().mapToLong(KeptGrams::rows).sum()
        : 1.0 / models.size();
  }

  private void explain(Labels labels, Progress progress) {
    if (kept) {
      progress.note(
          "The models count by their rows: "
              + grams.stream()
                  .map(own -> String.format(Locale.ROOT, "%,d", own.rows()))
                  .collect(Collectors.joining(" + "))
              + ".");
    } else if (!grams.stream().allMatch(KeptGrams::isEmpty)) {
      progress.warn(
          "Not all models kept Gram matrices, so they count equally, and the merged model keeps none.");
    }
    if (models.stream().map(SavedNetwork::fingerprint).distinct().count() < models.size()) {
      progress.warn("One model is named twice, and so counts twice. Check the list of models.");
    }
    List<String> columns =
        spec.table().stream()
            .flatMap(table -> table.encoding().stream())
            .filter(column -> models.stream().anyMatch(model -> !model.encoding().contains(column)))
            .map(column -> column.get(0))
            .toList();
    if (!columns.isEmpty()) {
      progress.note(
          "The models' features differ in "
              + Wording.count(columns.size(), "column")
              + ", and are joined by name: "
              + Wording.quoted(columns)
              + ".");
    }
    if (models.stream().anyMatch(model -> model.labels().names().size() < labels.names().size())) {
      progress.note(
          "The models' classes are joined by name, to " + labels.names().size() + " in all.");
    }
  }

  /** The text of metrics.json for work on the driver that began at a {@link System#nanoTime}. */
  static String metrics(long start, Map<String, Double> summary) {
    double seconds = (System.nanoTime() - start) / 1e9;
    History history = new History(seconds, 0, Traffic.NONE, TimeSpent.NONE, List.of(), summary);
    return Metrics.of(history, Evaluation.NONE, Backend.get().description(), "driver", 1);
  }

  /** About {@link #SAMPLE_ROWS} rows, chosen by their ids alone. */
  private static RowBlock draw(Dataset<?> sample, ModelInput input, int width) {
    RowBlock drawn = RowSample.draw(input.checked(sample).read(sample, width), SAMPLE_ROWS, width);
    if (drawn.count() == 0) {
      throw new UserException("A sample has no rows. Check the input.");
    }
    return drawn;
  }

  private static RowBlock pooled(List<RowBlock> samples, int width) {
    RowBlock.Builder pooled = new RowBlock.Builder(width);
    long id = 0;
    for (RowBlock sample : samples) {
      for (int row = 0; row < sample.count(); row++) {
        pooled.add(id++, sample.rows().row(row), 0);
      }
    }
    return pooled.build();
  }
}

package org.auxin.job.network;

import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.apache.spark.sql.Dataset;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.job.ModelInput;
import org.auxin.layer.Shape;
import org.auxin.math.Backend;
import org.auxin.model.format.Metrics;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.network.Network;
import org.auxin.network.Scaling;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.merge.CommonEncoding;
import org.auxin.network.merge.MergeMethod;
import org.auxin.network.merge.SavedMerge;
import org.auxin.network.restore.Rules;
import org.auxin.network.strategy.gossip.Gossip;
import org.auxin.rounds.Evaluation;
import org.auxin.rounds.History;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Selected;
import org.auxin.rounds.TimeSpent;
import org.auxin.rounds.Traffic;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.encode.TableLayout;

/**
 * Combines trained networks of one architecture into one, in equal shares. The work is done on the
 * driver, with a few thousand rows drawn from each sample.
 */
public final class MergeJob {
  private static final int SAMPLE_ROWS = 8192;

  private MergeJob() {}

  /** One of the models to merge. */
  private record Source(StoredModel stored, StoredNetwork network) {
    Scaling scaling() {
      return network.model().scaling();
    }

    /** Its network for another number of inputs. */
    Network with(int inputs) {
      return Rules.network(
          stored.settings(), Shape.flat(inputs), network.model().network().outputs());
    }

    /** Its network as it would be whatever its bins and its vocabulary. */
    Network unencoded() {
      return scaling().dense().encoding() == null ? network.model().network() : with(1);
    }

    /** The first column of its table that another model lacks, or encodes otherwise. */
    Optional<String> unlikeColumn(Source other) {
      List<List<String>> theirs =
          other.stored.spec().table().map(TableLayout::encoding).orElse(List.of());
      return stored.spec().table().stream()
          .flatMap(table -> table.encoding().stream())
          .filter(column -> !theirs.contains(column))
          .map(column -> column.get(0))
          .findFirst();
    }

    /** The meaning of its features. A file of indices and values is as wide as its last index. */
    List<?> features() {
      InputSpec spec = stored.spec();
      boolean indexed = scaling().sparse() != null && spec.indexBase().isPresent();
      return List.of(
          indexed ? spec.indexBase() : network.features(),
          spec.table().map(TableLayout::encoding).orElse(List.of()));
    }
  }

  /**
   * Merges the models, given one sample for all or one for each. The result has the first one's
   * settings.
   */
  public static StoredModel merge(
      String method,
      List<StoredModel> stored,
      ModelInput input,
      List<? extends Dataset<?>> samples) {
    MergeMethod merge = check(method, stored.size(), samples.size());
    List<Source> models =
        stored.stream().map(model -> new Source(model, new StoredNetwork(model))).toList();
    Source first = models.get(0);
    for (int i = 1; i < models.size(); i++) {
      checkAlike(first, models.get(i), i + 1);
    }
    List<RowBlock> drawn =
        samples.stream().map(data -> draw(data, input, first.network().features())).toList();
    long start = System.nanoTime();
    List<TrainedNetwork> networks = models.stream().map(model -> model.network().model()).toList();
    SavedMerge.Merged merged =
        SavedMerge.of(
            CommonEncoding.of(networks, first::with),
            drawn.size() == 1 ? Collections.nCopies(models.size(), drawn.get(0)) : drawn,
            pooled(drawn),
            merge,
            models.stream().anyMatch(model -> !startsLike(first, model)));
    Map<String, Double> summary = new TreeMap<>();
    summary.put("mergedModels", (double) models.size());
    summary.put("disagreement", merged.disagreement());

    return StoredNetwork.store(
        new Selected<>(merged.model(), ""),
        first.network().labels(),
        first.stored.settings().with("merged", merge.name().toLowerCase(Locale.ROOT)),
        Collections.max(models, Comparator.comparingInt(model -> model.network().features()))
            .stored
            .spec(),
        metrics(start, summary));
  }

  /** The text of metrics.json for work on the driver that began at a {@link System#nanoTime}. */
  static String metrics(long start, Map<String, Double> summary) {
    double seconds = (System.nanoTime() - start) / 1e9;
    History history = new History(seconds, 0, Traffic.NONE, TimeSpent.NONE, List.of(), summary);
    return Metrics.of(history, Evaluation.NONE, Backend.get().description(), "driver", 1);
  }

  /** Refuses an unknown method, and counts that do not go together. */
  public static MergeMethod check(String method, int models, int samples) {
    if (models < 2) {
      throw new UserException("A merge needs two models or more. Name them all.");
    }
    if (samples != 1 && samples != models) {
      throw UserException.of(
          "There are %d samples for %d models. Give one for all, or one for each.",
          samples, models);
    }
    return MergeMethod.of(Settings.DEFAULTS.with(MergeMethod.OPTION.key(), method));
  }

  private static void checkAlike(Source first, Source other, int number) {
    Network mine = first.unencoded();
    Network theirs = other.unencoded();
    TrainedNetwork own = first.network().model();
    TrainedNetwork foreign = other.network().model();

    String difference = "";
    if (!first.network().labels().names().equals(other.network().labels().names())) {
      difference = "classes";
    } else if (!mine.blocks().input().equals(theirs.blocks().input())
        || !first.features().equals(other.features())) {
      difference =
          "features"
              + first
                  .unlikeColumn(other)
                  .map(name -> ", first in column '" + name + "'")
                  .orElse("");
    } else if (!mine.blocks().equals(theirs.blocks())) {
      difference = "layers or activation";
    } else if (mine.loss() != theirs.loss()
        || !mine.parameterSpecs().equals(theirs.parameterSpecs())) {
      difference = "loss or rule";
    } else if ((own.scaling().encoding() == null) != (foreign.scaling().encoding() == null)
        || (own.scaling().sparse() == null) != (foreign.scaling().sparse() == null)
        || own.members().size() != foreign.members().size()) {
      difference = "encoding or number of members";
    }
    if (!difference.isEmpty()) {
      throw UserException.of(
          "Model %d differs from the first in its %s. Merge only models of one architecture, with the"
              + " same features and classes. Tables need the same categories and gaps: if theirs differ, train on vectors from one encoder, such as Spark's FeatureHasher.",
          number, difference);
    }
  }

  /** Networks with different numbers of inputs draw different weights from one seed. */
  private static boolean startsLike(Source first, Source other) {
    return first.stored.seed() == other.stored.seed()
        && other.stored.settings().get(Gossip.START).equals("shared")
        && first.scaling().inputs() == other.scaling().inputs();
  }

  /** About {@link #SAMPLE_ROWS} rows, chosen by their ids alone. */
  private static RowBlock draw(Dataset<?> sample, ModelInput input, int width) {
    RowBlock drawn = RowSample.draw(input.checked(sample).read(sample, width), SAMPLE_ROWS, width);
    if (drawn.count() == 0) {
      throw new UserException("A sample has no rows. Check the input.");
    }
    return drawn;
  }

  private static RowBlock pooled(List<RowBlock> samples) {
    RowBlock.Builder pooled = new RowBlock.Builder(samples.get(0).rows().width());
    long id = 0;
    for (RowBlock sample : samples) {
      for (int row = 0; row < sample.count(); row++) {
        pooled.add(id++, sample.rows().row(row), 0);
      }
    }
    return pooled.build();
  }
}

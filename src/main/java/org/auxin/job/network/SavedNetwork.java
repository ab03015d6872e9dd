package org.auxin.job.network;

import com.google.gson.JsonElement;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.layer.Architecture;
import org.auxin.layer.Shape;
import org.auxin.model.format.Head;
import org.auxin.model.format.Json;
import org.auxin.model.format.Labels;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.network.Network;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Scaling;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.means.LabelMeans;
import org.auxin.network.merge.Rewrite;
import org.auxin.network.restore.Rules;
import org.auxin.network.train.NetworkFlags;
import org.auxin.table.encode.FeatureMatch;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.encode.TableLayout;

/** A stored network that is to be merged or continued. */
record SavedNetwork(StoredModel stored, TrainedNetwork model, Head head, LabelMeans means) {
  /** The setting that a merged or continued model has in place of its seed: see {@link #origin}. */
  static final String ORIGIN = "origin";

  /** The setting that such a model has for {@link #rowsLearnt}. */
  static final Option<String> ROWS_LEARNT =
      Option.text("rows-learnt", "", "the most rows of any run behind a model");

  static SavedNetwork of(StoredModel stored) {
    StoredNetwork network = new StoredNetwork(stored);
    return new SavedNetwork(stored, network.model(), network.head(), network.means());
  }

  Settings settings() {
    return stored.settings();
  }

  InputSpec spec() {
    return stored.spec();
  }

  /** The spec of the rows that its scaling takes, which have their label means. */
  InputSpec widened() {
    return means.widened(spec());
  }

  /** The length of a row, before any label means. */
  int features() {
    return scaling().features() - means.features();
  }

  /** The classes of its only label, or of its first. */
  Labels labels() {
    return head.targets().first();
  }

  Scaling scaling() {
    return model.scaling();
  }

  Architecture layers() {
    return Architecture.parse(settings().get(NetworkOptions.LAYERS));
  }

  String rule() {
    return settings().get(Rules.CHOICE.option());
  }

  boolean isPretrained() {
    return settings().get(NetworkOptions.PRETRAINED);
  }

  /** Whether it predicts by settling, and not in one pass. */
  boolean settles() {
    return settles(model);
  }

  static boolean settles(TrainedNetwork model) {
    return model
        .network()
        .rule()
        .feedforwardWeights(model.network().blocks(), model.member(0).weights())
        .isEmpty();
  }

  /** Whether some rare features share hashed inputs, which go by the features' numbers. */
  boolean hashes() {
    return scaling().sparse() != null && scaling().sparse().buckets() > 0;
  }

  /**
   * Whether its rows are sparse and even a table's numbers and categories are in the vocabulary.
   */
  boolean hasOnlyVocabulary() {
    return scaling().sparse() != null
        && spec().table().map(table -> table.hashedColumns().isEmpty()).orElse(true);
  }

  /** The meaning of its table's features; none for other rows. */
  List<List<String>> encoding() {
    return spec().table().map(TableLayout::encoding).orElse(List.of());
  }

  String fingerprint() {
    return HexFormat.of().toHexDigits(Arrays.hashCode(model.weights()));
  }

  /**
   * A name for the drawn weights that it descends from. Networks of one origin have their units in
   * one order. Those with different inputs draw different weights from one seed.
   */
  String origin() {
    String drawn =
        settings().get(NetworkFlags.START.option()).equals("shared") && !isPretrained()
            ? HexFormat.of()
                .toHexDigits(List.of(stored.seed(), scaling().inputs(), encoding()).hashCode())
            : fingerprint();
    return settings().asMap().getOrDefault(ORIGIN, drawn);
  }

  /**
   * The most rows that it or an ancestor was trained on in one run, or for a merged model the mean
   * of that over its parts. It is 0 for a folder that has lost its metrics.
   */
  long rowsLearnt() {
    if (settings().has(ROWS_LEARNT)) {
      return Long.parseLong(settings().get(ROWS_LEARNT));
    }
    JsonElement rows = Json.object(stored.metrics()).get("rows");
    return rows == null ? 0 : rows.getAsLong();
  }

  /**
   * Its rewrite for a network with this scaling, of widened rows with this spec and these classes.
   */
  Rewrite onto(Network network, Scaling scaling, InputSpec spec, Labels classes) {
    return new Rewrite(
        network,
        scaling,
        FeatureMatch.between(widened(), spec),
        FeatureMatch.between(spec, widened()),
        labels().placesIn(classes));
  }

  /** The shape of its first layer's input under another scaling. */
  Shape input(Scaling scaling) {
    Shape own = model.network().blocks().input();
    return own.size() == scaling.inputs() ? own : Shape.flat(scaling.inputs());
  }
}

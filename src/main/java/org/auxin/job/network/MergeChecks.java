package org.auxin.job.network;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.config.FlagSpelling;
import org.auxin.config.Option;
import org.auxin.error.UserException;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Shape;
import org.auxin.network.Network;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Recipe;
import org.auxin.network.Scaling;
import org.auxin.network.Task;
import org.auxin.network.merge.Rewrite;
import org.auxin.table.encode.FeatureMatch;
import org.auxin.table.encode.HashedEncoding;
import org.auxin.table.encode.InputSpec;

/** Refuses models that cannot be merged, and names the layer, the column or the setting. */
final class MergeChecks {
  private MergeChecks() {}

  /** Checks the model of this number, counted from 1, against the first. */
  static void alike(SavedNetwork first, SavedNetwork other, int number) {
    Optional<String> difference =
        recipe(first, other)
            .or(
                () ->
                    other
                        .layers()
                        .differenceFrom(first.layers())
                        .map(
                            layer -> "its layers: " + layer + ". Train all with the same --layers"))
            .or(() -> settings(first, other))
            .or(() -> features(first, other));
    if (difference.isPresent()) {
      throw UserException.of("Model %d differs from the first in %s.", number, difference.get());
    }
  }

  /** Hashed inputs go by a feature's number, which further dense features would change. */
  static void keepsHashes(SavedNetwork model, InputSpec joined, int number) {
    IntUnaryOperator targets = FeatureMatch.between(model.widened(), joined).targets();
    int first = model.scaling().dense().features();
    boolean moves =
        model.hashes()
            && IntStream.iterate(
                    model.scaling().features() - 1,
                    feature -> feature >= first,
                    feature -> feature - HashedEncoding.SLOTS)
                .anyMatch(feature -> targets.applyAsInt(feature) != feature);
    if (moves) {
      throw UserException.of(
          "Model %d gives its rare words and ids shared inputs, which the other models' %s would move. Train it with a larger network.sparse-weights, or continue all from one model.",
          number,
          joined
              .table()
              .flatMap(table -> unlikeColumn(table.encoding(), model.encoding()))
              .map(name -> "further features in column '" + name + "'")
              .orElse("order of features"));
    }
  }

  /** Each site's rows choose a recipe, which brings other layers with it. So it is named first. */
  private static Optional<String> recipe(SavedNetwork first, SavedNetwork other) {
    Scaling own = first.scaling();
    Scaling theirs = other.scaling();
    if ((own.sparse() == null) != (theirs.sparse() == null)
        || (own.encoding() == null) != (theirs.encoding() == null)) {
      Option<String> option =
          Recipe.of(first.settings()) == Recipe.of(other.settings())
              ? NetworkOptions.ENCODING
              : NetworkOptions.RECIPE;
      return Optional.of(
          String.format(
              Locale.ROOT,
              "the inputs of layer 1, since its %s is %s. Train all with %s, or continue all from one model",
              option.key(),
              other.settings().get(option),
              FlagSpelling.set(option.key(), first.settings().get(option))));
    }
    return first.hasOnlyVocabulary() == other.hasOnlyVocabulary()
        ? Optional.empty()
        : Optional.of(
            "the inputs of layer 1: only one has a column of words or ids. Leave it out at all sites, or continue all from one model");
  }

  private static Optional<String> settings(SavedNetwork first, SavedNetwork other) {
    if (first.head().task() != other.head().task()) {
      return Optional.of(
          "its task: one is "
              + first.head().task().model()
              + ", and the other "
              + other.head().task().model()
              + ". Merge only one kind");
    }
    if ((first.head().targets().isSeveral() || other.head().targets().isSeveral())
        && (first.head().targets().joinedWith(other.head().targets()).isEmpty()
            || other.head().targets().joinedWith(first.head().targets()).isEmpty())) {
      return Optional.of(
          "its labels or their classes. Train all with the same --labels, on rows of every class");
    }
    if (!first.head().quantiles().equals(other.head().quantiles())) {
      return Optional.of("its quantiles. Train all with the same --quantiles");
    }
    if (first.head().task() == Task.RECONSTRUCT
        && !(Arrays.equals(first.scaling().means(), other.scaling().means())
            && Arrays.equals(first.scaling().factors(), other.scaling().factors()))) {
      return Optional.of(
          "the scaling of its features, which an autoencoder's outputs have too. Continue all from one model");
    }
    Optional<String> label = other.spec().labelColumn();
    if (label.isPresent()
        && first.spec().labelColumn().filter(own -> !own.equals(label.get())).isPresent()
        && Arrays.stream(other.labels().placesIn(first.labels())).anyMatch(place -> place < 0)) {
      return Optional.of(
          "its label, which is column '"
              + label.get()
              + "' and has other classes. Merge only models of one label");
    }
    String activation = other.settings().get(NetworkOptions.ACTIVATION);
    if (!activation.equals(first.settings().get(NetworkOptions.ACTIVATION))) {
      return Optional.of(
          "the activation of its hidden layers, which is "
              + activation
              + ". Train all with the same network.activation");
    }
    if (!first.model().network().loss().equals(other.model().network().loss())) {
      return Optional.of("the loss of its output layer. Train all with the same network.loss");
    }
    return first.settles() == other.settles() && ownParameters(first).equals(ownParameters(other))
        ? Optional.empty()
        : Optional.of(
            "its rule, which is "
                + other.rule()
                + ", and so in the weights that it keeps. Train all with the same --rule");
  }

  private static List<String> ownParameters(SavedNetwork saved) {
    Network network = saved.model().network();
    return Rewrite.isFactored(saved.model().member(0))
        ? List.of()
        : network.rule().ownParameterSpecs(network.blocks()).stream()
            .map(ParameterSpec::name)
            .toList();
  }

  private static Optional<String> features(SavedNetwork first, SavedNetwork other) {
    Scaling own = first.scaling();
    Scaling theirs = other.scaling();

    boolean named =
        Stream.of(first, other)
            .allMatch(
                model -> model.spec().table().isPresent() || model.spec().indexBase().isPresent());
    boolean flexible =
        Rewrite.takesOtherInputs(first.model().network())
            && Rewrite.takesOtherInputs(other.model().network());
    Shape input = other.model().network().blocks().input();
    if ((!named && own.features() != theirs.features())
        || (!flexible && !named && !input.equals(first.model().network().blocks().input()))) {
      return Optional.of(
          String.format(
              Locale.ROOT,
              "its features: layer 1 takes %s, not %s. Merge only models of one kind of rows",
              flexible ? theirs.features() : input,
              flexible ? own.features() : first.model().network().blocks().input()));
    }
    if (flexible
        || (input.equals(first.model().network().blocks().input())
            && first.encoding().equals(other.encoding())
            && Arrays.equals(edges(own), edges(theirs)))) {
      return Optional.empty();
    }
    return Optional.of(
        unlikeColumn(first.encoding(), other.encoding())
                .map(name -> "column '" + name + "'")
                .orElse("its features or their bins")
            + ", and layer 1 is no dense layer, so it cannot take up the difference. Begin --layers with a dense one, or continue all from one model");
  }

  private static float[] edges(Scaling scaling) {
    return scaling.encoding() == null ? new float[0] : scaling.encoding().edges();
  }

  private static Optional<String> unlikeColumn(List<List<String>> own, List<List<String>> theirs) {
    return own.stream()
        .filter(column -> !theirs.contains(column))
        .map(column -> column.get(0))
        .findFirst();
  }
}

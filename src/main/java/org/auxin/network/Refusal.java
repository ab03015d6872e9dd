package org.auxin.network;

import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.auxin.config.Flag;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.layer.Architecture;

/**
 * The requests that no choice of methods can meet, each with its reason. The manual lists them all.
 */
public enum Refusal {
  REGRESSION_LOSS(
      "The softmax and the hinge score classes, and a regression has none. Leave out network.loss, or use --task classify."),
  CLASS_LOSS(
      "The absolute, Huber, Poisson and Tweedie losses and --quantiles are for numbers. Use --task regress, or leave them out."),
  QUANTILE_LOSS(
      "--quantiles have a loss of their own, and are of one label. Leave out --loss, and name the label with --label."),
  LABELS_LOSS(
      "Each of several labels has a softmax. Leave out --loss, or train a model for each label."),
  LABELS_BALANCE(
      "--class-weight, and --shards by-label or dirichlet, go by the classes of one label. Leave them out, or train a model for each label."),
  RECONSTRUCTED_LOSS(
      "An autoencoder predicts its own standardised features, so it takes no --labels, --quantiles, or Poisson or Tweedie loss. Leave them out."),
  RECONSTRUCTED_ROWS(
      "An autoencoder needs dense rows that stay as they are. Leave out network.recipe, network.encoding and --augment."),
  MEASURE_OF_OTHER_TASK(
      "network.select names a measure of the other task. Use accuracy or auc for classes, and rmse or mae for numbers."),
  REGRESSION_SHARDS(
      "--shards by-label or dirichlet needs classes, and a regression has none. Use iid or as-read."),
  SITE_SHARDS("--site and --shards both say which partition gets a row. Leave out one of them."),
  REGRESSION_BALANCE("--class-weight needs classes, and a regression has none. Leave it out."),
  ENCODED_PIXELS(
      "Convolutions and pooling need the pixels as they are. Leave out network.encoding and network.recipe."),
  CENTRED_WORDS(
      "Sparse rows, such as those of a table with words or ids, would lose their zeros if they were centred or cut into bins. Leave out network.scaling, network.encoding and network.recipe, or leave those columns out with --set input.ignore=COLUMNS."),
  SPARSE_LAYERS(
      "Sparse rows, such as those of a table with words or ids, are no images, and their non-zeros pick rows of a matrix. Begin --layers with a plain layer, and leave out convolutions and network.image."),
  SETTLES(
      "A network that predicts by settling, and not in one pass, cannot be exported or split, and gives no embeddings or explanations. Use the Java predictor, or train with another rule."),
  HASHED_EXPORT(
      "A network whose rare features share hashed inputs cannot be exported, since ONNX has no such hash. Use the Java predictor, or train it again with a larger network.sparse-weights."),
  HASHED_MERGE(
      "The models hash their rare features to different numbers of inputs, so no input of one is an input of the other. Train them with the same network.sparse-weights."),
  UNLIKE_INPUTS(
      "Layer 1 is a residual block for one number of inputs and not for another, and the categories or bins change that number. Begin --layers with a dense layer."),
  SETTLING_GRAMS(
      "A network that predicts by settling has no Gram matrices to keep. Leave out --keep-grams, and merge with --input."),
  SPLIT_BLOCKS(
      "A network of block or residual layers cannot be split, since a worker adds its share of a shortcut straight after a linear layer, with no batch norm or projection. Build it of resconv layers."),
  AUGMENTED_LOOP(
      "--augment draws new images for every batch, but this rule or optimizer has a loop of its own that needs the same rows each time. Leave out one of them."),
  AUGMENTED_ROWS(
      "--augment needs images, and these rows have no height and width. Give their shape with --set network.image=HEIGHTxWIDTHxCHANNELS, or leave it out."),
  NOTHING_TO_KEEP(
      "network.freeze and network.head are about a saved network. Name one with --continue-from, or leave them out."),
  FROZEN_LAYERS(
      "Layers can be frozen only in a single classifier or regression of dense rows, under --rule backprop and without --keep-grams. Use --set network.freeze=none."),
  LINEAR_EMBEDDING(
      "A linear model has no hidden layer to give as an embedding. Use the rows' own features, or train with --layers."),
  EXPLAINED_LABELS(
      "An explanation adds up to one prediction, and this model has several labels. Leave out --explain, or train a model for the label to explain."),
  EXPLAINED_FEATURES(
      "--explain gives each column a share, and these rows are images or have over 1,000 features without names. Leave it out."),
  THRESHOLD_CLASSES(
      "--threshold decides between two classes, so it needs a classifier whose every label has two. Leave it out."),
  DUAL_START(
      "A dual solver finds its optimum from zero, and cannot start from a model's weights. Leave out --optimizer, or --continue-from.");

  private final String message;

  Refusal(String message) {
    this.message = message;
  }

  public String message() {
    return message;
  }

  public UserException exception() {
    return new UserException(message);
  }

  /** The first that a configuration meets. */
  public static Optional<Refusal> of(TrainingConfig config, boolean sparse) {
    Settings settings = config.settings();
    boolean regresses = config.isRegression();
    boolean encodes = settings.get(NetworkOptions.ENCODING).equals(NetworkOptions.PIECEWISE);
    boolean images = config.architecture().needsImages();
    boolean plainFirst =
        config.architecture().items().stream()
            .limit(1)
            .allMatch(item -> item.kind() == Architecture.Kind.DENSE);
    Map<Refusal, Boolean> met = new EnumMap<>(Refusal.class);
    addObjectives(config, met);
    met.put(
        REGRESSION_SHARDS,
        List.of("by-label", "dirichlet").contains(settings.get(NetworkOptions.SHARDS))
            && regresses);
    met.put(
        SITE_SHARDS,
        !settings.get(NetworkOptions.SITE).isEmpty()
            && !settings.get(NetworkOptions.SHARDS).equals("iid"));
    met.put(
        REGRESSION_BALANCE, regresses && !settings.get(NetworkOptions.CLASS_WEIGHT).equals("none"));
    met.put(
        AUGMENTED_LOOP,
        !config.augmentation().isNone() && config.loopAxis() != MethodAxis.STRATEGY);
    met.put(ENCODED_PIXELS, encodes && (images || !config.augmentation().isNone()));
    met.put(
        CENTRED_WORDS,
        sparse
            && (encodes
                || !List.of("auto", "none").contains(settings.get(NetworkOptions.SCALING))));
    met.put(SPARSE_LAYERS, sparse && (images || !plainFirst || config.statedImage().isPresent()));
    return met.keySet().stream().filter(refusal -> met.getOrDefault(refusal, false)).findFirst();
  }

  private static void addObjectives(TrainingConfig config, Map<Refusal, Boolean> met) {
    Settings settings = config.settings();
    boolean regresses = config.isRegression();
    boolean reconstructs = config.task() == Task.RECONSTRUCT;
    boolean several = LossOptions.hasSeveralLabels(settings);
    boolean quantiles = !LossOptions.quantiles(settings).isEmpty();
    String named = config.given().get(NetworkOptions.LOSS);
    met.put(REGRESSION_LOSS, regresses && LossOptions.scoresClasses(settings));
    met.put(CLASS_LOSS, !regresses && (quantiles || LossOptions.scoresNumbers(settings)));
    met.put(QUANTILE_LOSS, quantiles && (several || !named.equals(Flag.AUTO)));
    met.put(LABELS_LOSS, several && !regresses && !List.of(Flag.AUTO, "softmax").contains(named));
    met.put(
        LABELS_BALANCE,
        several
            && !regresses
            && (!settings.get(NetworkOptions.CLASS_WEIGHT).equals("none")
                || List.of("by-label", "dirichlet").contains(settings.get(NetworkOptions.SHARDS))));
    met.put(
        RECONSTRUCTED_LOSS,
        reconstructs && (several || quantiles || config.loss().isLogarithmic()));
    met.put(
        RECONSTRUCTED_ROWS,
        reconstructs
            && (config.recipe().isTable()
                || config.recipe().isSparse()
                || !config.augmentation().isNone()
                || settings.get(NetworkOptions.ENCODING).equals(NetworkOptions.PIECEWISE)));
    met.put(
        MEASURE_OF_OTHER_TASK,
        (regresses ? List.of("accuracy", "auc") : List.of("rmse", "mae"))
            .contains(settings.get(NetworkOptions.SELECT)));
  }
}

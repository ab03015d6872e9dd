package org.auxin.ml;

import java.util.List;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.StringArrayParam;
import org.auxin.config.Arguments;
import org.auxin.config.InputOption;
import org.auxin.config.Settings;
import org.auxin.job.network.PredictionFlags;
import org.auxin.network.train.NetworkFlags;

/**
 * The params of a {@link NetworkEstimator} that say what a table's columns are, and what is
 * predicted of them.
 *
 * @param <E> the concrete estimator, which setters return
 * @param <M> its model
 */
public abstract class NetworkTableParams<
        E extends NetworkEstimator<E, M>, M extends NetworkModel<M>>
    extends AuxinEstimator<E, M> {
  private static final long serialVersionUID = 1L;

  private final StringArrayParam labelCols;
  private final StringArrayParam categoricalCols;
  private final StringArrayParam textCols;
  private final Param<String> loss;
  private final Param<String> quantiles;
  private final DoubleParam threshold;
  private final Param<String> holdOutTimeCol;
  private final Param<String> holdOutGroupCol;

  NetworkTableParams(String uid) {
    super(uid);
    labelCols =
        FlagParams.columns(this, "labelCols", "several columns of labels, in place of labelCol");
    categoricalCols =
        FlagParams.columns(
            this, "categoricalCols", "columns that hold categories, even if those are numbers");
    textCols = FlagParams.columns(this, "textCols", "columns that hold words, however short");
    loss = FlagParams.text(this, NetworkFlags.LOSS);
    quantiles = FlagParams.text(this, NetworkFlags.QUANTILES);
    threshold = FlagParams.number(this, PredictionFlags.THRESHOLD);
    holdOutTimeCol = FlagParams.text(this, NetworkFlags.HOLD_OUT_TIME);
    holdOutGroupCol = FlagParams.text(this, NetworkFlags.HOLD_OUT_GROUP);
  }

  public StringArrayParam labelCols() {
    return labelCols;
  }

  public String[] getLabelCols() {
    return getOrDefault(labelCols).clone();
  }

  /**
   * Names several labels to predict at once. The model then adds {@code prediction_A} for a label
   * A, and for classes {@code probability_A}.
   */
  public E setLabelCols(String... names) {
    return with(labelCols, names.clone());
  }

  public StringArrayParam categoricalCols() {
    return categoricalCols;
  }

  public String[] getCategoricalCols() {
    return getOrDefault(categoricalCols).clone();
  }

  /** Names columns that hold categories, even if those are written as numbers. */
  public E setCategoricalCols(String... names) {
    return with(categoricalCols, names.clone());
  }

  public StringArrayParam textCols() {
    return textCols;
  }

  public String[] getTextCols() {
    return getOrDefault(textCols).clone();
  }

  /** Names columns that hold words, however short. */
  public E setTextCols(String... names) {
    return with(textCols, names.clone());
  }

  public Param<String> loss() {
    return loss;
  }

  public String getLoss() {
    return getOrDefault(loss);
  }

  /**
   * Chooses what training minimises, such as {@code absolute}, {@code huber}, {@code poisson} or
   * {@code tweedie} for numbers.
   */
  public E setLoss(String value) {
    return with(loss, value);
  }

  public Param<String> quantiles() {
    return quantiles;
  }

  public String getQuantiles() {
    return getOrDefault(quantiles);
  }

  /**
   * Asks a regression for quantiles, as in {@code 0.1,0.5,0.9}. The model adds {@code q0.1} and so
   * on, and predicts the median.
   */
  public E setQuantiles(String value) {
    return with(quantiles, value);
  }

  public DoubleParam threshold() {
    return threshold;
  }

  public double getThreshold() {
    return (Double) getOrDefault(threshold);
  }

  /** Stores with the model the probability from which the second of two classes is predicted. */
  public E setThreshold(double value) {
    return with(threshold, value);
  }

  public Param<String> holdOutTimeCol() {
    return holdOutTimeCol;
  }

  public String getHoldOutTimeCol() {
    return getOrDefault(holdOutTimeCol);
  }

  /** Names a column of times or numbers, whose latest rows are held out to judge the rounds. */
  public E setHoldOutTimeCol(String value) {
    return with(holdOutTimeCol, value);
  }

  public Param<String> holdOutGroupCol() {
    return holdOutGroupCol;
  }

  public String getHoldOutGroupCol() {
    return getOrDefault(holdOutGroupCol);
  }

  /**
   * Names a column whose groups are held out whole to judge the rounds. The column is no feature.
   */
  public E setHoldOutGroupCol(String value) {
    return with(holdOutGroupCol, value);
  }

  /** The arguments, with the options that the params of columns stand for. */
  final Arguments withColumnKinds(Arguments given) {
    Settings options = given.options();
    for (InputOption option : List.of(InputOption.CATEGORICAL, InputOption.WORDS)) {
      String[] names = option == InputOption.WORDS ? getTextCols() : getCategoricalCols();
      options =
          names.length == 0
              ? options
              : options.with("input." + option.key(), String.join(",", names));
    }
    return new Arguments(given.flags(), options);
  }
}

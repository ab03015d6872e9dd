package org.auxin.ml;

import java.util.List;
import org.apache.spark.sql.Dataset;
import org.auxin.config.Arguments;
import org.auxin.config.Caller;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.LearningRate;
import org.auxin.config.Settings;
import org.auxin.job.network.SplitJob;
import org.auxin.network.split.SplitFlags;
import org.auxin.network.train.NetworkFlags;
import org.jspecify.annotations.Nullable;

/**
 * Divides a trained network's units among workers and prunes the weights between them, as {@code
 * auxin split} does, by Abdi's RePurpose. The result is an ordinary model, which can also {@link
 * NetworkModel#transformOnPeers}.
 */
public final class NetworkSplitter {
  private final CallerMessages messages =
      new CallerMessages(SplitFlags.ALL).naming("--workers", "workers");
  private Arguments arguments;
  private @Nullable String labelCol;

  /** Splits for this many workers, of which there must be two or more. */
  public NetworkSplitter(int workers) {
    arguments = Arguments.NONE.with(SplitFlags.WORKERS, workers);
  }

  /** Adds one setting, such as {@code split.crossing}; {@code auxin methods} lists them. */
  public NetworkSplitter setOption(String key, String value) {
    arguments = arguments.with(Settings.DEFAULTS.with(key, value));
    return this;
  }

  /**
   * Names the labels for fine-tuning. By default they are the model's, or else in {@code label}.
   */
  public NetworkSplitter setLabelCol(String value) {
    labelCol = value;
    return this;
  }

  /** The passes of fine-tuning over the rows. */
  public NetworkSplitter setEpochs(int value) {
    return with(NetworkFlags.EPOCHS, value);
  }

  /** Sets the learning rate of fine-tuning; 0 leaves its default. */
  public NetworkSplitter setLearningRate(double value) {
    return with(LearningRate.FLAG, value);
  }

  /** The partitions that fine-tune, which need not be as many as the workers. */
  public NetworkSplitter setPartitions(int value) {
    return with(CommonFlags.PARTITIONS, value);
  }

  /** Fixes every random choice. */
  public NetworkSplitter setSeed(long value) {
    return with(CommonFlags.SEED, value);
  }

  /**
   * Checks the settings, as {@code split} does first.
   *
   * @throws IllegalArgumentException naming the cause and the remedy
   */
  public void validate() {
    messages.run(() -> job().method());
  }

  /** Assigns and prunes, on the driver. The result has the model's params. */
  public <M extends NetworkModel<M>> M split(M model) {
    return messages.call(() -> model.changed(job().split(model.stored, null)));
  }

  /**
   * Assigns and prunes, and then fine-tunes on labelled rows with the pruned weights held at zero.
   */
  public <M extends NetworkModel<M>> M split(M model, Dataset<?> data) {
    String usual = model.trainedLabel(model.labelCol(), data.schema());
    SplitJob.Tuning tuning =
        new SplitJob.Tuning(
            data,
            model.input(),
            labelCol != null
                ? labelCol
                : List.of(data.columns()).contains(usual) ? usual : "label");
    return messages.call(() -> model.changed(job().split(model.stored, tuning)));
  }

  private <T> NetworkSplitter with(Flag<T> flag, T value) {
    arguments = arguments.with(flag, value);
    return this;
  }

  private SplitJob job() {
    return new SplitJob(arguments, messages.progress(getClass(), Caller.isCommandLine()));
  }
}

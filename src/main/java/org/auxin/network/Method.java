package org.auxin.network;

import java.io.Serializable;
import java.util.Optional;
import org.auxin.config.Settings;

/**
 * The product of every entry of the {@code MethodRegistry}: an immutable description, usually a
 * record of its options, that travels to the executors. State that changes during training lives in
 * the objects that it creates there.
 */
public interface Method extends Serializable {
  /**
   * Choices and options that suit this method, such as {@code optimizer=sgd} or {@code
   * network.activation=tanh}. They replace defaults, and never what the user has set.
   */
  default Settings preferences() {
    return Settings.DEFAULTS;
  }

  /** Why this method cannot be part of a configuration, as a sentence without its full stop. */
  default Optional<String> incompatibility(TrainingConfig config) {
    return Optional.empty();
  }

  /**
   * Whether it can work on a row's non-zeros alone. The default of an axis is taken to, unless it
   * is the optimizer.
   */
  default boolean takesSparseRows() {
    return false;
  }
}

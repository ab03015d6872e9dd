package org.auxin.network.plan;

import java.util.List;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.layer.Loss;
import org.auxin.network.MethodAxis;
import org.auxin.network.NetworkOptions;
import org.auxin.network.TrainingConfig;

/** The requests that no choice of methods can meet. */
public final class Refusals {
  private Refusals() {}

  static void check(TrainingConfig config) {
    if (config.isRegression() && config.loss() != Loss.SQUARED) {
      throw new UserException(
          "Regression takes only the squared loss. Leave out network.loss, or use --task classify.");
    }
    String shards = config.settings().get(NetworkOptions.SHARDS);
    if (config.isRegression() && List.of("by-label", "dirichlet").contains(shards)) {
      throw UserException.of(
          "--shards %s needs classes, and a regression has none. Use iid or as-read.", shards);
    }
    checkEnsemble(config);
    SparseDefaults.check(config);
    checkWeights(config);
  }

  private static void checkEnsemble(TrainingConfig config) {
    Settings settings = config.settings();
    for (Option<? extends Number> option :
        List.of(NetworkOptions.MEMBERS, NetworkOptions.MEMBER_HOLD_OUT, NetworkOptions.AVERAGE)) {
      double idle = option.equals(NetworkOptions.MEMBERS) ? 1 : 0;
      if (settings.get(option).doubleValue() > idle && !config.strategy().isDataParallel()) {
        throw UserException.of(
            "%s needs --strategy sync or local-sgd, and %s has a loop of its own. Leave out one of"
                + " them.",
            option.key(), config.flag(config.loopAxis()));
      }
    }
    if (settings.get(NetworkOptions.ENCODING).equals(NetworkOptions.PIECEWISE)
        && config.architecture().needsImages()) {
      throw new UserException(
          "Convolutions and pooling need the pixels as they are. Leave out network.encoding and"
              + " network.recipe.");
    }
  }

  private static void checkWeights(TrainingConfig config) {
    boolean balanced = !config.settings().get(NetworkOptions.CLASS_WEIGHT).equals("none");
    if (balanced && config.isRegression()) {
      throw new UserException(
          "--class-weight needs classes, and a regression has none. Leave it out.");
    }
    if (!balanced && config.settings().get(NetworkOptions.WEIGHT).isEmpty()) {
      return;
    }
    boolean byRule = !config.rule().descendsRowLosses();
    if (byRule || !config.strategy().honoursRowWeights()) {
      throw UserException.of(
          "%s cannot honour the weights of rows. Choose another method, or leave out %s.",
          byRule ? config.flag(MethodAxis.RULE) : config.flag(config.loopAxis()),
          balanced ? "--class-weight" : "--weight");
    }
  }
}

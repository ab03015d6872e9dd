package org.auxin.job.network;

import java.util.List;
import org.auxin.config.Arguments;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.LearningRate;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.layer.Architecture;
import org.auxin.layer.PlainLoss;
import org.auxin.layer.Shape;
import org.auxin.model.format.Head;
import org.auxin.network.LossOptions;
import org.auxin.network.MethodAxis;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Recipe;
import org.auxin.network.TrainingStrategy;
import org.auxin.network.restore.Rules;
import org.auxin.network.train.NetworkFlags;

/**
 * Completes the arguments of a run that goes on from the network at a path, and refuses those that
 * contradict it.
 */
record ContinuedArguments(String path, SavedNetwork saved, FineTuning tuning) {
  /**
   * The arguments, with all that the model fixes, and its seed and rule unless others are given.
   */
  Arguments completed(Arguments given) {
    Settings fixed = fixed();
    for (Option<?> option :
        List.of(
            NetworkOptions.ACTIVATION,
            NetworkOptions.RECIPE,
            NetworkOptions.ENCODING,
            NetworkOptions.SCALING,
            NetworkOptions.MEMBERS,
            NetworkOptions.IMAGE)) {
      if (given.options().has(option) && !given.options().get(option).equals(fixed.get(option))) {
        throw UserException.of(
            "%s is %s, but %s has %s. Leave it out, or train afresh.",
            option.key(), given.options().get(option), path, fixed.get(option));
      }
    }
    Arguments all =
        withObjective(
            given.has(CommonFlags.SEED)
                ? given
                : given.with(CommonFlags.SEED, saved.stored().seed()));
    fixed =
        tuning.mayReplaceHead() && !(saved.model().network().loss() instanceof PlainLoss)
            ? fixed.without(List.of(NetworkOptions.LOSS))
            : fixed;
    if (given.has(NetworkFlags.LAYERS)) {
      Architecture.parse(given.get(NetworkFlags.LAYERS))
          .differenceFrom(saved.layers())
          .ifPresent(
              layer -> {
                throw UserException.of(
                    "--layers differs from %s: %s. Leave it out, or train afresh.", path, layer);
              });
    } else {
      all = all.with(NetworkFlags.LAYERS, saved.settings().get(NetworkOptions.LAYERS));
    }
    if (List.of(Flag.AUTO, saved.rule()).contains(given.get(NetworkFlags.RULE))) {
      fixed = fixed.over(ruleOptions());
      all =
          saved.rule().equals(MethodAxis.RULE.defaultName())
              ? all
              : all.with(NetworkFlags.RULE, saved.rule());
    } else if (saved.settles()) {
      throw UserException.of(
          "%s predicts by settling, so only --rule %s can go on with its weights. Leave out --rule.",
          path, saved.rule());
    }
    return new Arguments(all.flags(), all.options().over(fixed));
  }

  /**
   * An output layer that is kept keeps its quantiles and its threshold, and stays logarithmic if it
   * was.
   */
  private Arguments withObjective(Arguments given) {
    if (tuning.mayReplaceHead()) {
      return given;
    }
    Settings own = saved.settings();
    String quantiles = own.get(LossOptions.QUANTILES);
    String loss =
        given.has(NetworkFlags.LOSS)
            ? given.get(NetworkFlags.LOSS)
            : given.options().over(own).get(NetworkOptions.LOSS);
    if ((given.has(NetworkFlags.QUANTILES) && !given.get(NetworkFlags.QUANTILES).equals(quantiles))
        || LossOptions.loss(own.with(NetworkOptions.LOSS.key(), loss)).isLogarithmic()
            != LossOptions.loss(own).isLogarithmic()) {
      throw UserException.of(
          "The outputs of %s mean something else than these --quantiles or this --loss ask for. Leave them out, or replace the output layer by --set network.head=new.",
          path);
    }
    return new Arguments(
        given
            .flags()
            .over(own.where(List.of(LossOptions.QUANTILES.key(), Head.THRESHOLD.key())::contains)),
        given.options());
  }

  /** The options that say how the model's rows become its outputs. */
  private Settings fixed() {
    Settings own = saved.settings();
    Shape input = saved.model().network().blocks().input();
    Settings fixed =
        (Recipe.of(own) == Recipe.AUTO ? Recipe.PLAIN : Recipe.of(own))
            .in(Settings.DEFAULTS)
            .with(NetworkOptions.MEMBERS.key(), saved.model().members().size())
            .with(
                NetworkOptions.IMAGE.key(),
                input.positions() == 1
                    ? Flag.AUTO
                    : input.height() + "x" + input.width() + "x" + input.channels());
    for (Option<?> option :
        List.of(
            NetworkOptions.ACTIVATION,
            NetworkOptions.POOL_TIES,
            NetworkOptions.LOSS,
            LossOptions.HUBER_DELTA,
            LossOptions.TWEEDIE_POWER,
            NetworkOptions.ENCODING,
            NetworkOptions.SCALING)) {
      fixed = fixed.with(option.key(), own.get(option));
    }
    return fixed;
  }

  /**
   * Those that the model's rule had, but for a learning rate, which belongs to the run. So do all
   * options of a rule with a loop of its own, whose defaults go by the batch.
   */
  private Settings ruleOptions() {
    if (saved.model().network().rule() instanceof TrainingStrategy) {
      return Settings.DEFAULTS;
    }
    List<Option<?>> options = Rules.CHOICE.find(saved.rule()).options();
    List<String> keys = options.stream().map(Option::key).toList();
    return saved
        .settings()
        .where(keys::contains)
        .without(LearningRate.among(options).stream().<Option<?>>map(rate -> rate).toList());
  }
}

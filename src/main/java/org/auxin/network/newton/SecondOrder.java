package org.auxin.network.newton;

import java.util.Optional;
import java.util.stream.Stream;
import org.auxin.catalogue.Choice;
import org.auxin.catalogue.Option;
import org.auxin.catalogue.Settings;
import org.auxin.error.UserException;
import org.auxin.network.Catalogue;
import org.auxin.network.Conductor;
import org.auxin.network.Job;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Recipe;
import org.auxin.network.Shard;
import org.auxin.network.Training;
import org.auxin.network.layer.Architecture;
import org.auxin.network.optimizer.Optimizer;
import org.auxin.network.optimizer.Schedule;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Runner;

/**
 * An optimizer whose steps the driver works out, from sums over large batches. Each sum is one
 * ordinary stage, so it needs no peers and takes the strategy's place.
 */
abstract class SecondOrder implements Optimizer, Conductor {
  private static final long serialVersionUID = 1L;

  static final String THESIS =
      "Yektamaram, Optimization Algorithms for Machine Learning Designed for Parallel and"
          + " Distributed Environments, chapter ";

  /** A run takes about this many steps, however many rows it has. */
  static final int USUAL_STEPS = 100;

  /** Gradients of fewer rows are too noisy for a step this long. */
  private static final int LEAST_BATCH = 4096;

  private final double ridge;

  SecondOrder(double ridge) {
    this.ridge = ridge;
  }

  static Option<Double> ridge(String method, double value) {
    return Option.number(
        method + ".ridge",
        value,
        0,
        Double.MAX_VALUE,
        "the L2 penalty on weight matrices, against the loss summed over all rows");
  }

  /** Starts or resumes the driver's work. */
  abstract Search open(Job job, Bundle state);

  /** The passes over a large data set that its steps are spread over, unless the user says. */
  abstract int usualEpochs();

  /** About how many vectors as long as the weights the driver holds at once. */
  abstract int vectors();

  /** The rows behind a curvature product. */
  int sample(Job job) {
    return job.batch();
  }

  @Override
  public final int defaultBatch(int usual, long rows, Recipe recipe) {
    Settings settings = recipe.settings();
    int epochs = settings.get(NetworkOptions.EPOCHS);
    if (epochs == 0) {
      epochs =
          settings.has(NetworkOptions.ROUNDS) ? settings.get(NetworkOptions.ROUNDS) : usualEpochs();
    }
    long steps = Math.max(1, Math.min(USUAL_STEPS / epochs, rows / LEAST_BATCH));
    return (int) Math.max(1, Math.min(Integer.MAX_VALUE, (rows + steps - 1) / steps));
  }

  @Override
  public final int defaultEpochs(int usual, long stepsPerEpoch) {
    return (int) ((USUAL_STEPS + stepsPerEpoch - 1) / stepsPerEpoch);
  }

  @Override
  public Optional<String> objection(Recipe recipe) {
    String self = "--optimizer " + recipe.name(Catalogue.OPTIMIZERS);
    for (Choice<?> choice : Catalogue.CHOICES) {
      if (!choice.equals(Catalogue.OPTIMIZERS)
          && !recipe.name(choice).equals(choice.defaultName())) {
        return Optional.of(
            self + " has rounds of its own on the exact gradient, and takes no --" + choice.name());
      }
    }
    if (recipe.architecture().has(Architecture.Kind.BN)) {
      return Optional.of(
          self + " needs a loss that is a sum over rows, so --layers cannot hold bn");
    }
    return Stream.<Option<?>>of(Schedule.DECAY, Schedule.WARM_UP, NetworkOptions.ANGLES)
        .filter(option -> !recipe.settings().get(option).equals(option.defaultValue()))
        .map(option -> self + " has steps of its own, and no use for " + option.key())
        .findFirst();
  }

  @Override
  public final Training conduct(Job job, Runner<Shard> runner) {
    double needed = (double) vectors() * Double.BYTES * job.network().parameters();
    if (needed > (double) Runtime.getRuntime().maxMemory()) {
      throw UserException.of(
          "--optimizer %s needs about %.1f GB on the driver for %,d parameters. Raise"
              + " --driver-memory, or use smaller --layers.",
          job.recipe().name(Catalogue.OPTIMIZERS), needed / 1e9, job.network().parameters());
    }
    return new Steps(this, job, new BatchObjective(job, runner, ridge, sample(job)));
  }
}

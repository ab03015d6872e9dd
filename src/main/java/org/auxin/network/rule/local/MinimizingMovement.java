package org.auxin.network.rule.local;

import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.ToDoubleFunction;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Sequential;
import org.auxin.math.Matrix;
import org.auxin.network.Rule;
import org.auxin.network.TrainingConfig;
import org.auxin.optim.LearningRateSchedule;
import org.auxin.rounds.Bundle;

/**
 * Greedy training with a price on movement (Karkar et al., equation 3). A module with residual
 * branches g minimises its head's loss plus {@code sum of |g|^2 / (2 tau)}, which is one proximal
 * step on the loss. Here the square is a mean over units, so that one weight suits any width.
 */
public final class MinimizingMovement extends LocalRule {
  private static final int PHASE_STEPS = 1000;

  private static final Option<Double> PENALTY =
      Option.nonNegative(
          "minimizing-movement.penalty",
          5,
          "the kinetic penalty's weight, 1/tau; 0 is plain greedy training");
  private static final Option<Integer> SIZE =
      Option.atLeast("minimizing-movement.blocks", 1, 1, "blocks in a module");
  private static final Option<String> SCHEDULE =
      Option.word(
          "minimizing-movement.schedule",
          List.of("parallel", "sequential", "multi-lap"),
          "all modules learn from every batch, or one after another in one sweep or in several");
  private static final Option<Integer> LAPS =
      Option.integer(
          "minimizing-movement.laps", 5, 1, 10_000, "the sweeps of the multi-lap schedule");

  public static final MethodEntry<Rule> ENTRY =
      new MethodEntry<>(
          "minimizing-movement",
          "each residual module learns from a head of its own, and pays for how far it moves its input",
          "Karkar et al., Block-wise Training of Residual Networks via the Minimizing Movement Scheme",
          List.of(PENALTY, SIZE, SCHEDULE, LAPS),
          MinimizingMovement::new);

  private final float penalty;
  private final int size;

  /** 0 for the parallel schedule. */
  private final int laps;

  private final boolean lapsIgnored;

  private MinimizingMovement(Settings settings) {
    penalty = settings.get(PENALTY).floatValue();
    size = settings.get(SIZE);
    String schedule = settings.get(SCHEDULE);
    laps =
        schedule.equals("multi-lap") ? settings.get(LAPS) : schedule.equals("sequential") ? 1 : 0;
    lapsIgnored = !schedule.equals("multi-lap") && !settings.get(LAPS).equals(LAPS.defaultValue());
  }

  @Override
  public Modules modules(Sequential blocks) {
    return Modules.ofSize(blocks, size);
  }

  @Override
  LocalLoss lossOf(Module module, Bundle state) {
    return (weights, input, batch, gradient) -> {
      Matrix output = module.forward(weights, input, batch.pass());
      module.backward(
          weights, module.judge(weights, output, batch, 1, gradient), penalty, gradient);
      return output;
    };
  }

  @Override
  OptionalInt soloist(int modules, double progress) {
    return laps == 0
        ? OptionalInt.empty()
        : OptionalInt.of((int) (progress * laps * modules) % modules);
  }

  /**
   * A module that waits its turn stands still, and each turn has a warm-up and a decay of its own.
   */
  @Override
  public Optional<ToDoubleFunction<ParameterSpec>> rateFactor(Sequential blocks, double progress) {
    if (laps == 0) {
      return Optional.empty();
    }
    Modules modules = modules(blocks);
    int soloist = soloist(modules.count(), progress).orElseThrow();
    double throughTurn = progress * laps * modules.count() % 1;
    double rateFactor =
        new LearningRateSchedule("cosine", PHASE_STEPS / 10, PHASE_STEPS)
            .rateFactor((long) (throughTurn * PHASE_STEPS));
    return Optional.of(spec -> modules.owns(soloist, spec) ? rateFactor : 0);
  }

  /**
   * Until the last module has had its turn the network predicts nothing, so patience is no guide.
   */
  @Override
  public Settings preferences() {
    return laps == 0
        ? Settings.DEFAULTS
        : Settings.parse("schedule.decay=constant", "schedule.warm-up=0", "network.patience=0");
  }

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    if (lapsIgnored) {
      return Optional.of(LAPS.key() + " counts only with " + SCHEDULE.key() + "=multi-lap");
    }
    return config.architecture().hasResiduals()
        ? Optional.empty()
        : Optional.of(
            "--rule minimizing-movement needs residual blocks, such as --layers 8xres128");
  }
}

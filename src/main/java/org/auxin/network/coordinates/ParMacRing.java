package org.auxin.network.coordinates;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.error.UserException;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.TrainingStrategy;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * ParMAC for a network (Carreira-Perpiñán and Alizadeh, section 4.1): rows and their coordinates
 * stay put, and the units travel. A round is one Z step and one W step of {@link Mac}.
 *
 * @param longest the most partitions in one ring
 */
public record ParMacRing(int longest) implements TrainingStrategy {
  static final String NAME = "ring";
  static final String PAPER =
      "Carreira-Perpiñán and Alizadeh, ParMAC: distributed optimisation of nested functions, with"
          + " application to learning binary autoencoders";

  private static final int ROUNDS = 30;

  /** A partition's state is one array of bytes, which also holds the whitening matrices. */
  private static final long MAX_COORDINATES = 400_000_000;

  private static final Option<Integer> LONGEST =
      Option.atLeast(
          "ring.longest",
          16,
          1,
          "the most partitions in a ring; more form several rings, whose units are averaged");

  public static final MethodEntry<TrainingStrategy> ENTRY =
      new MethodEntry<>(
          NAME,
          "groups of units travel a ring of partitions; for the rule mac",
          PAPER,
          List.of(LONGEST),
          settings -> new ParMacRing(settings.get(LONGEST)));

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    return config.rule() instanceof Mac
        ? Optional.empty()
        : Optional.of("--strategy ring needs units that learn apart, as under --rule mac");
  }

  @Override
  public int defaultEpochs(int fallback, long stepsPerEpoch) {
    return ROUNDS;
  }

  @Override
  public boolean suffersFromSkew() {
    return true;
  }

  @Override
  public StrategyDriver driver(TrainingPlan plan, Runner<Shard> runner) {
    DenseLayers layers = DenseLayers.of(plan);
    long perRow = CoordinateStep.storedPerRow(layers);
    long rows = Arrays.stream(plan.counts()).max().orElseThrow();
    if (rows * perRow > MAX_COORDINATES) {
      throw UserException.of(
          "--rule mac would store %,d coordinates on one partition, and the limit is %,d. Use"
              + " --partitions %d or more, or smaller --layers.",
          rows * perRow, MAX_COORDINATES, plan.rows() * perRow / MAX_COORDINATES + 2);
    }
    return new Rounds((Mac) plan.config().rule(), plan, layers, runner);
  }

  private final class Rounds implements StrategyDriver {
    private final Mac mac;
    private final TrainingPlan plan;
    private final DenseLayers layers;
    private final Runner<Shard> runner;
    private float[] weights;
    private float[] before;

    Rounds(Mac mac, TrainingPlan plan, DenseLayers layers, Runner<Shard> runner) {
      this.mac = mac;
      this.plan = plan;
      this.layers = layers;
      this.runner = runner;
      weights = plan.network().initialWeights(plan.seed());
      before = weights;
    }

    @Override
    public Result round(int number) {
      float[] start = ahead();
      Bundle totals = CoordinateStep.of(mac, plan, layers, start, number).run(runner);
      long passes = (long) plan.epochs() * number / plan.rounds();
      int laps = (int) Math.max(1, passes - (long) plan.epochs() * (number - 1) / plan.rounds());
      before = weights;
      weights =
          new UnitStep(
                  plan,
                  layers,
                  start,
                  number,
                  laps,
                  mac.shrinkage(layers.loss(), number, plan.rounds()))
              .run(runner, longest);

      Map<String, Double> measures = new LinkedHashMap<>();
      measures.put(OBJECTIVE, totals.number("loss") / (double) plan.rows());
      measures.put("mu", mac.penalty(number));
      measures.put("coordinateShift", Math.sqrt(totals.number("shift") / (double) plan.rows()));
      return new Result(weights, measures);
    }

    /** Alternating steps creep along a valley, so hidden units start further on in their course. */
    private float[] ahead() {
      float[] start = weights.clone();
      for (int i = 0, hidden = layers.offset(layers.top()); i < hidden; i++) {
        start[i] += (float) mac.momentum() * (weights[i] - before[i]);
      }
      return start;
    }

    @Override
    public Bundle save() {
      return new Bundle().put("weights", weights).put("before", before);
    }

    @Override
    public void restore(Bundle saved) {
      weights = saved.floats("weights");
      before = saved.floats("before");
    }
  }
}

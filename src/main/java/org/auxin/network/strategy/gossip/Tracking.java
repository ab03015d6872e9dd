package org.auxin.network.strategy.gossip;

import java.io.Serializable;
import java.util.Optional;
import java.util.stream.IntStream;
import org.auxin.layer.Architecture;
import org.auxin.network.MethodAxis;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.merge.MergeMethod;
import org.auxin.network.merge.MixingMatrix;

/**
 * Says when agents are {@link TrackingAgent}s, and how often they then exchange.
 *
 * @param budget the share of the bytes of {@code sync} that the exchanges may take
 * @param steps the most steps between two exchanges
 * @param directions those that {@link InputWhitening} damps
 */
public record Tracking(String mode, double budget, int steps, int directions)
    implements Serializable {
  public static final String NEVER = "never";

  /**
   * Gossip must have had the time to even out a difference this often, or one Gram-weighted merge a
   * round does as well.
   */
  private static final double MIN_MIXINGS = 8;

  private static final int MIN_EXCHANGES = 20;

  boolean isForced() {
    return mode.equals("always");
  }

  /** Why agents on skewed shards do not track, as a clause; empty if they do. */
  Optional<String> obstacle(Gossip gossip, TrainingPlan plan, MixingMatrix mixing) {
    TrainingConfig config = plan.config();
    if (mode.equals(NEVER)
        || gossip.merge() != MergeMethod.GRAM
        || gossip.independent()
        || gossip.pretraining() > 0
        || plan.rounds() < plan.epochs()) {
      return Optional.of("the settings ask for another way to merge");
    }
    if (!config.optimizer().isAdaptive()
        || !config.isDefault(MethodAxis.RULE)
        || !config.isDefault(MethodAxis.CODEC)
        || config.architecture().has(Architecture.Kind.BN)) {
      return Optional.of(
          "tracking is the default only for backprop and Adam, with no codec or batch norm");
    }
    double total = (double) exchanges(gossip, plan, mixing) * plan.rounds();
    return total < MIN_EXCHANGES || total * mixing.spectralGap() < MIN_MIXINGS
        ? Optional.of(
            "the run has too few exchanges for this topology; more --epochs or a larger "
                + gossip.options().trackBudget().key()
                + " would give it enough")
        : Optional.empty();
  }

  /** The exchanges of each round: as many as the budget allows, but at least one. */
  int exchanges(Gossip gossip, TrainingPlan plan, MixingMatrix mixing) {
    int agents = plan.counts().length;
    long links = IntStream.range(0, agents).mapToLong(i -> mixing.neighbours(i).length).sum();
    int vectors = gossip.mixesEstimate(plan.config()) ? 3 : 2;
    long stepsPerRound = plan.steps() / plan.rounds();
    // An all-reduce sends the vector twice for each partition but one.
    double allowed =
        links == 0
            ? Double.POSITIVE_INFINITY
            : budget * (double) stepsPerRound * 2 * (agents - 1) / (double) (links * vectors);
    return (int) Math.max(1, Math.min((double) stepsPerRound, allowed));
  }

  /**
   * The same epochs in fewer and larger batches, since further steps between two exchanges add only
   * drift.
   */
  TrainingPlan coarser(TrainingPlan plan, int exchanges) {
    double wanted = Math.ceil((double) steps * exchanges * plan.rounds() / plan.epochs());
    int stepsPerEpoch = (int) Math.min(plan.stepsPerEpoch(), wanted);
    int batch = Math.toIntExact((plan.rows() + stepsPerEpoch - 1) / stepsPerEpoch);
    return new TrainingPlan(
        plan.config(),
        plan.network(),
        plan.scaling(),
        plan.counts(),
        batch,
        plan.epochs(),
        plan.rounds(),
        stepsPerEpoch);
  }
}

package org.auxin.network.strategy.gossip;

import java.util.Optional;
import java.util.stream.Stream;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingStrategy;
import org.auxin.network.merge.MergeMethod;

/**
 * DIMAT (Saadati et al., algorithms 1 to 3): {@link Gossip}'s agents, which with {@code --merge
 * activations} match their units and average. The flag's default is Gram weighting, as released,
 * and a run then says that it is not the paper's.
 */
public final class Dimat {
  private static final AgentOptions OPTIONS = new AgentOptions("dimat");

  public static final Option<String> TRACK = OPTIONS.track();

  private static final Option<Boolean> REPAIR =
      Option.flag(
          "dimat.repair",
          true,
          "after matching and averaging, restore each unit's mean and deviation, unless labels are"
              + " skewed");

  public static final MethodEntry<TrainingStrategy> ENTRY =
      new MethodEntry<>(
          OPTIONS.strategy(),
          "with --merge activations, agents match their units to their neighbours' (Ainsworth et al.)"
              + " and average; without --merge it is gossip, and not the paper's method",
          "Saadati et al., DIMAT: Decentralized Iterative Merging-And-Training for Deep Learning"
              + " Models",
          Stream.concat(OPTIONS.all().stream(), Stream.of(REPAIR)).toList(),
          settings -> Gossip.of(OPTIONS, settings, settings.get(REPAIR)));

  private Dimat() {}

  /** Whether the settings hold something that only this strategy takes. */
  public static boolean isAskedFor(Settings settings) {
    return MergeMethod.of(settings).matchesUnits()
        || ENTRY.options().stream().anyMatch(settings::has);
  }

  /** A line for the user, if the run has this strategy's name and not the paper's merge. */
  public static Optional<String> departure(TrainingConfig config) {
    if (!(config.strategy() instanceof Gossip agents)
        || !agents.options().equals(OPTIONS)
        || agents.merge() == MergeMethod.ACTIVATIONS) {
      return Optional.empty();
    }
    return Optional.of(
        "--merge "
            + config.settings().get(MergeMethod.OPTION)
            + " is not the DIMAT paper's merge, which is --merge activations"
            + (agents.merge().matchesUnits()
                ? "."
                : "; this method's own name is --strategy gossip."));
  }
}

package org.auxin.network.local;

import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.SplittableRandom;
import org.auxin.network.Network;
import org.auxin.network.Recipe;
import org.auxin.network.layer.Chain;
import org.auxin.network.layer.Slot;
import org.auxin.network.rule.GradientRule;
import org.auxin.network.rule.Learner;
import org.auxin.rounds.Bundle;

/**
 * A rule under which a module learns from its input and the labels alone. Its modules can therefore
 * share a worker or have one each, with the same result.
 */
public abstract class LocalRule implements GradientRule {
  /** The first part of the extra heads' names. */
  public static final String HEADS = "heads";

  private static final long serialVersionUID = 1L;

  LocalRule() {}

  public abstract Modules modules(Chain blocks);

  abstract LocalLoss lossOf(Module module, Bundle state);

  /** The one module that learns at a point of the run, from 0 to 1; empty if all do. */
  OptionalInt soloist(int modules, double progress) {
    return OptionalInt.empty();
  }

  @Override
  public Optional<String> objection(Recipe recipe) {
    return recipe.architecture().items().stream().anyMatch(item -> item.kind().hasUnits())
        ? Optional.empty()
        : Optional.of("A local rule needs hidden layers to cut into modules");
  }

  @Override
  public final List<Slot> ownSlots(Chain blocks) {
    return new Chain(modules(blocks).heads()).slots(HEADS + ".", blocks.parameters());
  }

  @Override
  public final void initialise(Chain blocks, float[] weights, SplittableRandom random) {
    new Chain(modules(blocks).heads()).initialise(weights, blocks.parameters(), random);
  }

  @Override
  public final Learner open(Network network, long seed, Bundle state) {
    return new LocalLearner(this, network, 0, modules(network.blocks()).count(), state);
  }
}

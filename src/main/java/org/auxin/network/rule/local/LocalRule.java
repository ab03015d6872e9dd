package org.auxin.network.rule.local;

import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.SplittableRandom;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Sequential;
import org.auxin.network.GradientRule;
import org.auxin.network.Learner;
import org.auxin.network.Network;
import org.auxin.network.TrainingConfig;
import org.auxin.rounds.Bundle;

/**
 * A rule under which a module learns from its input and the labels alone. Its modules can therefore
 * share a worker or have one each, with the same result.
 */
public abstract class LocalRule implements GradientRule {
  /** The first part of the extra heads' names. */
  public static final String HEADS = "heads";

  LocalRule() {}

  public abstract Modules modules(Sequential blocks);

  abstract LocalLoss lossOf(Module module, Bundle state);

  /** The one module that learns at a point of the run, from 0 to 1; empty if all do. */
  OptionalInt soloist(int modules, double progress) {
    return OptionalInt.empty();
  }

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    return config.architecture().items().stream().anyMatch(item -> item.kind().hasUnits())
        ? Optional.empty()
        : Optional.of("A local rule needs hidden layers to cut into modules");
  }

  @Override
  public final List<ParameterSpec> ownParameterSpecs(Sequential blocks) {
    return new Sequential(modules(blocks).heads()).parameterSpecs(HEADS + ".", blocks.parameters());
  }

  @Override
  public final void initialise(Sequential blocks, float[] weights, SplittableRandom random) {
    new Sequential(modules(blocks).heads()).initialise(weights, blocks.parameters(), random);
  }

  @Override
  public final Learner open(Network network, long seed, Bundle state) {
    return new LocalLearner(this, network, 0, modules(network.blocks()).count(), state);
  }
}

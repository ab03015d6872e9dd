package org.auxin.network.optimizer;

import java.util.List;
import org.auxin.config.MethodEntry;
import org.auxin.network.ParameterSlice;
import org.auxin.network.Preconditioner;
import org.auxin.network.TransformState;
import org.auxin.rounds.Bundle;

/** Leaves the gradient as it is. */
public record NoPreconditioner() implements Preconditioner {
  public static final MethodEntry<Preconditioner> ENTRY =
      new MethodEntry<>(
          "none", "the gradient as it is", "", List.of(), settings -> new NoPreconditioner());

  @Override
  public TransformState init(ParameterSlice slice, Bundle state) {
    return (direction, step) -> {};
  }
}

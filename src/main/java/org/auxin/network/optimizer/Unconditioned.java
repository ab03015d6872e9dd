package org.auxin.network.optimizer;

import java.util.List;
import org.auxin.catalogue.Entry;
import org.auxin.rounds.Bundle;

/** Leaves the gradient as it is. */
public record Unconditioned() implements Preconditioner {
  public static final Entry<Preconditioner> ENTRY =
      new Entry<>("none", "the gradient as it is", "", List.of(), settings -> new Unconditioned());

  @Override
  public Stepper open(Span span, Bundle state) {
    return (direction, step) -> {};
  }
}

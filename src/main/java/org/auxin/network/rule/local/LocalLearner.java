package org.auxin.network.rule.local;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import org.auxin.layer.Layer;
import org.auxin.layer.Pass;
import org.auxin.layer.Sequential;
import org.auxin.layer.Tape;
import org.auxin.layer.Trace;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.network.Learner;
import org.auxin.network.Network;
import org.auxin.rounds.Bundle;

/**
 * Trains some consecutive modules: all of a network's, or a pipeline stage's. Its vector holds
 * their blocks and then their extra heads.
 */
public final class LocalLearner implements Learner {
  private final LocalRule rule;
  private final Tape tape;
  private final List<Module> modules = new ArrayList<>();
  private final List<LocalLoss> losses = new ArrayList<>();

  /** Takes the modules from {@code from} to just before {@code to}. */
  public LocalLearner(LocalRule rule, Network network, int from, int to, Bundle state) {
    this.rule = rule;
    Modules all = rule.modules(network.blocks());
    int first = all.start(from);
    Sequential own = new Sequential(network.blocks().layers().subList(first, all.start(to)));
    tape = own.trace(0);
    List<Layer> heads = all.heads();
    int headAt = own.parameters();
    for (int index = from; index < to; index++) {
      int end = all.cuts()[index + 1] - first;
      Trace head = index < heads.size() ? heads.get(index).trace(headAt) : tape.traces().get(end);
      headAt += head.layer().parameters();
      Module module =
          new Module(
              index,
              all.count(),
              tape.traces().subList(all.cuts()[index] - first, end),
              head,
              network.loss());
      modules.add(module);
      losses.add(rule.lossOf(module, state.part("module" + index)));
    }
  }

  @Override
  public void learn(float[] weights, Batch batch, float[] gradient) {
    advance(weights, batch, gradient);
  }

  /**
   * As {@link #learn}, for a batch whose inputs are those of the first of these modules.
   *
   * @return what the next module needs; empty if no later module learns from this batch, in which
   *     case the batch's losses are the ones to report
   */
  public Optional<Matrix> advance(float[] weights, Batch batch, float[] gradient) {
    OptionalInt soloist = rule.soloist(modules.get(0).count, batch.progress());
    if (soloist.isPresent()) {
      Arrays.fill(gradient, 0);
    }
    Matrix rows = batch.inputs();
    for (int i = 0; i < modules.size(); i++) {
      Module module = modules.get(i);
      if (module.index < soloist.orElse(0)) {
        rows = module.forward(weights, rows, new Pass(Pass.Mode.CALIBRATE, 0, batch.pass().ids()));
      } else {
        rows = losses.get(i).learn(weights, rows, batch, gradient);
        if (soloist.isPresent() || module.isLast()) {
          return Optional.empty();
        }
      }
    }
    return Optional.of(rows);
  }

  @Override
  public Tape tape() {
    return tape;
  }

  @Override
  public Bundle save() {
    Bundle state = new Bundle();
    for (int i = 0; i < modules.size(); i++) {
      state.put("module" + modules.get(i).index, losses.get(i).save());
    }
    return state;
  }
}

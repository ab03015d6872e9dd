package org.auxin.network.rule.energy;

import java.util.ArrayList;
import java.util.List;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Synapses;
import org.auxin.layer.Tape;
import org.auxin.layer.Trace;
import org.auxin.math.Matrix;

/**
 * The one relaxation loop. Block k has a state, and a drive: what the state below sends up to it. A
 * sweep moves each state in the light of its drive and of what comes down from above; a {@link
 * Dynamics} says how.
 */
final class Relaxation {
  final List<Synapses> synapses = new ArrayList<>();
  final Matrix[] states;
  final Matrix[] drives;

  private final List<RowBuffer> buffers = new ArrayList<>();
  private Matrix inputs = new Matrix(0, 0);

  /** The dynamics of the states. */
  interface Dynamics {
    /** Whether all states move at once, or each sees the new state of the one below. */
    boolean simultaneous();

    /** Moves state k in place. */
    void move(int k, float[] weights);
  }

  /**
   * Makes a relaxation over the blocks of a tape.
   *
   * @param backwardAt for each block, where the weights that carry its signal down start
   */
  Relaxation(Tape tape, int[] backwardAt) {
    for (Trace block : tape.traces()) {
      synapses.add(new Synapses(block, backwardAt[synapses.size()]));
      buffers.add(new RowBuffer(block.layer().output().size()));
    }
    states = new Matrix[synapses.size()];
    drives = new Matrix[synapses.size()];
  }

  /** With the forward weights on the way down too. */
  Relaxation(Tape tape) {
    this(tape, tape.traces().stream().mapToInt(Trace::at).toArray());
  }

  /** The output block. */
  int top() {
    return states.length - 1;
  }

  /**
   * Takes a batch, with all states at zero. The first drive then holds until the weights change.
   */
  void start(float[] weights, Matrix rows) {
    inputs = rows;
    for (int k = 0; k <= top(); k++) {
      states[k] = buffers.get(k).rows(rows.rows);
      states[k].fill(0);
    }
    refresh(0, weights);
  }

  Matrix below(int k) {
    return k == 0 ? inputs : states[k - 1];
  }

  void refresh(int k, float[] weights) {
    drives[k] = synapses.get(k).up(weights, below(k));
  }

  /** Brings all drives but the first up to date with the states. */
  void refreshUpper(float[] weights) {
    for (int k = 1; k <= top(); k++) {
      refresh(k, weights);
    }
  }

  /** The drives must be up to date, and are again afterwards. */
  void sweep(float[] weights, Dynamics dynamics, int sweeps) {
    for (int sweep = 0; sweep < sweeps; sweep++) {
      for (int k = 0; k <= top(); k++) {
        dynamics.move(k, weights);
        if (k < top() && !dynamics.simultaneous()) {
          refresh(k + 1, weights);
        }
      }
      if (dynamics.simultaneous()) {
        refreshUpper(weights);
      }
    }
  }

  /** Buffers for a copy of all the states. */
  Snapshot snapshot() {
    return new Snapshot();
  }

  /** The states as they once were. */
  final class Snapshot {
    private final List<RowBuffer> copies = buffers();

    void take() {
      for (int k = 0; k <= top(); k++) {
        of(k).copyFrom(states[k]);
      }
    }

    void restore(float[] weights) {
      for (int k = 0; k <= top(); k++) {
        states[k].copyFrom(of(k));
      }
      refreshUpper(weights);
    }

    Matrix of(int k) {
      return copies.get(k).rows(inputs.rows);
    }
  }

  /** A buffer for each block, as wide as its state. */
  List<RowBuffer> buffers() {
    return buffers.stream().map(scratch -> new RowBuffer(scratch.rows(0).columns)).toList();
  }
}

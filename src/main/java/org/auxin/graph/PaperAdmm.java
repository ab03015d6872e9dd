package org.auxin.graph;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.graph.data.Community;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Runner;

/**
 * Algorithm 1 of Li et al. Every node has coordinates in every layer. A round takes one backtracked
 * gradient step on each {@code W_l} (equation 2) and on each community's hidden {@code Z_l}
 * (equations 8 to 10), solves for {@code Z_L} (equation 7) and moves U (equation 3).
 */
record PaperAdmm(double rho, double nu) implements GraphSolver, Serializable {
  private static final Option<Double> RHO =
      Option.positive("admm-paper.rho", 1e-3, "the penalty on the output constraint");
  private static final Option<Double> NU =
      Option.positive("admm-paper.nu", 1e-3, "the penalty that ties a hidden layer to its inputs");

  static final MethodEntry<GraphSolver> ENTRY =
      new MethodEntry<>(
          "admm-paper",
          "community ADMM as published, with one backtracked gradient step for each block",
          CommunityAdmm.PAPER,
          List.of(RHO, NU),
          settings -> new PaperAdmm(settings.get(RHO), settings.get(NU)));

  private static final int MAX_DOUBLINGS = 60;

  /** Float rounding must not fail a step that is too short to matter. */
  private static final double SLACK = 1 + 1e-6;

  @Override
  public int rounds() {
    return 50;
  }

  @Override
  public boolean isAsPublished() {
    return true;
  }

  @Override
  public Settings fitted(Settings given, long trainingNodes, boolean regresses) {
    return given;
  }

  @Override
  public String divergenceRemedy() {
    return "Go back to the default admm-paper options.";
  }

  @Override
  public Run open(Runner<Community> runner, Statistics statistics, Bundle memory) {
    return new Run() {
      @Override
      public Gcn start(Gcn network) {
        AdmmVariables.start(runner, network, true);
        return network;
      }

      @Override
      public Gcn updateWeights(Gcn network, Bundle sums) {
        return backtrackWeights(runner, network, sums, memory);
      }

      @Override
      public Bundle pass(Gcn network) {
        return updateCoordinates(runner, network);
      }

      @Override
      public Map<String, Double> measures(Gcn network, Bundle sums) {
        return AdmmVariables.measures(sums, nu, 0);
      }
    };
  }

  /** Doubles each layer's tau until its quadratic bound holds. The layers are tried together. */
  private Gcn backtrackWeights(Runner<Community> runner, Gcn network, Bundle sums, Bundle memory) {
    int depth = network.depth();
    double[] tau = new double[depth];
    Arrays.setAll(
        tau, i -> memory.has("tau") ? Math.max(1e-9 * nu, memory.doubles("tau")[i] / 2) : nu);
    memory.put("tau", tau);
    for (int doublings = 0; doublings < MAX_DOUBLINGS; doublings++) {
      Gcn trial =
          network.with(
              IntStream.rangeClosed(1, depth)
                  .mapToObj(
                      l -> DenseOps.plus(network.layer(l), 1 / tau[l - 1], sums.matrix("pull" + l)))
                  .toList());
      double[] phi =
          HaloExchange.run(
                  runner,
                  1,
                  (hop, exchange, state) -> weightSums(at(trial, exchange, state), false))
              .doubles("phi");
      boolean holds = true;
      for (int i = 0; i < depth; i++) {
        double fall = DenseOps.square(sums.matrix("pull" + (i + 1))) / (2 * tau[i]);
        if (!(phi[i] <= sums.doubles("phi")[i] * SLACK - fall)) {
          tau[i] *= 2;
          holds = false;
        }
      }
      if (holds) {
        return trial;
      }
    }
    return network;
  }

  private Bundle updateCoordinates(Runner<Community> runner, Gcn network) {
    int last = network.depth();
    int hops = Math.max(4, last);
    return HaloExchange.run(
        runner,
        hops,
        (hop, exchange, state) -> {
          AdmmVariables at = at(network, exchange, state);
          for (int layer = 2; layer <= last; layer++) {
            exchange(hop, layer, at);
          }
          // The plain forward pass is timed to end in the last superstep.
          int layer = hop + 1 - (hops - last);
          Matrix logits = layer >= 1 ? network.forward(layer, exchange) : new Matrix(0, 0);
          return layer < last
              ? new Bundle()
              : weightSums(at, true).put("scores", OutputLoss.scores(logits, exchange.community()));
        });
  }

  /** Appendix A for the messages into one layer, and the update of the layer below it. */
  private void exchange(int hop, int layer, AdmmVariables at) {
    HaloExchange exchange = at.exchange();
    boolean isLast = layer == at.network().depth();
    if (hop == 0) {
      exchange.spread(
          "p" + layer, DenseOps.times(at.z(layer - 1), at.network().layer(layer)), Community.FAR);
    } else if (hop == 1) {
      exchange.share("sums" + layer, exchange.sum("p" + layer));
      exchange.share("targets" + layer, isLast ? at.outputTargets(rho) : at.z(layer));
    } else if (hop == 2) {
      List<HaloExchange.Piece> sums = exchange.shared("sums" + layer);
      backtrackCoordinates(layer - 1, at, sums, exchange.shared("targets" + layer));
      if (isLast) {
        at.updateOutput(sums.get(0).rows(), rho);
      }
    } else if (hop == 3) {
      at.receiveInputs(layer);
    }
  }

  /** Minus the gradient of psi (equations 5 and 6) in a community's hidden coordinates. */
  Matrix downhill(
      int layer,
      AdmmVariables at,
      Matrix gap,
      List<HaloExchange.Piece> sums,
      List<HaloExchange.Piece> targets) {
    boolean linear = layer + 1 == at.network().depth();
    List<HaloExchange.Piece> errors = new ArrayList<>();
    for (int i = 0; i < sums.size(); i++) {
      Matrix now = sums.get(i).rows();
      Matrix misses = misses(targets.get(i).rows(), now, linear);
      errors.add(
          new HaloExchange.Piece(
              sums.get(i).block(), linear ? misses : DenseOps.gate(misses, now)));
    }
    return DenseOps.addTimesTransposed(
        linear ? rho : nu,
        HaloExchange.pullBack(errors, gap.rows),
        at.network().layer(layer + 1),
        DenseOps.scaled(-nu, gap));
  }

  /** Doubles this community's theta until equation 9 holds, with the others' coordinates fixed. */
  private void backtrackCoordinates(
      int layer,
      AdmmVariables at,
      List<HaloExchange.Piece> sums,
      List<HaloExchange.Piece> targets) {
    boolean linear = layer + 1 == at.network().depth();
    Matrix gap = at.gap(layer, at.sums(layer, at.network().layer(layer)));
    Matrix downhill = downhill(layer, at, gap, sums, targets);
    Matrix moved = DenseOps.times(downhill, at.network().layer(layer + 1));
    List<Matrix> changes =
        sums.stream()
            .map(piece -> HaloExchange.product(piece.block(), piece.rows().rows, moved))
            .toList();
    DoubleUnaryOperator psi =
        length -> {
          double value = nu / 2 * DenseOps.square(DenseOps.plus(gap, length, downhill));
          for (int i = 0; i < changes.size(); i++) {
            Matrix after = DenseOps.plus(sums.get(i).rows(), length, changes.get(i));
            value +=
                (linear ? rho : nu)
                    / 2
                    * DenseOps.square(misses(targets.get(i).rows(), after, linear));
          }
          return value;
        };
    String name = "theta" + layer;
    double theta = at.state().has(name) ? Math.max(nu, at.state().number(name) / 2) : nu;
    double before = psi.applyAsDouble(0) * SLACK;
    double slope = DenseOps.square(downhill);
    for (int i = 0;
        i < MAX_DOUBLINGS && psi.applyAsDouble(1 / theta) > before - slope / (2 * theta);
        i++) {
      theta *= 2;
    }
    at.state().putNumber(name, theta);
    at.setHidden(layer, DenseOps.plus(at.z(layer), 1 / theta, downhill));
  }

  /** A community's share of each layer's phi, up to a constant, and of minus its gradient. */
  private Bundle weightSums(AdmmVariables at, boolean withGradients) {
    int last = at.network().depth();
    Bundle out = at.outputMeasures();
    double[] phi = new double[last];
    double hidden = 0;
    for (int layer = 1; layer <= last; layer++) {
      boolean linear = layer == last;
      double penalty = linear ? rho : nu;
      Matrix sums = at.sums(layer, at.network().layer(layer));
      Matrix misses = misses(linear ? at.outputTargets(rho) : at.z(layer), sums, linear);
      double square = DenseOps.square(misses);
      phi[layer - 1] = penalty / 2 * square;
      hidden += linear ? 0 : square;
      if (withGradients) {
        Matrix pull =
            at.inputsTransposedTimes(layer, linear ? misses : DenseOps.gate(misses, sums));
        out.put("pull" + layer, DenseOps.scaled(penalty, pull));
      }
    }
    return out.put("phi", phi).putNumber("hidden", hidden);
  }

  private static Matrix misses(Matrix targets, Matrix sums, boolean linear) {
    return DenseOps.plus(targets, -1, linear ? sums : DenseOps.relu(sums));
  }

  private static AdmmVariables at(Gcn network, HaloExchange exchange, Bundle state) {
    return new AdmmVariables(network, exchange, state, true);
  }
}

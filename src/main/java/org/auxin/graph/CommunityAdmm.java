package org.auxin.graph;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.graph.data.Community;
import org.auxin.math.Cholesky;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Runner;
import org.jspecify.annotations.Nullable;

/**
 * Community ADMM with changes that close its gap to Adam. It minimises
 *
 * <pre>
 * R(Z_L) + nu/2 sum_l |Z_l - relu(M_l W_l)|^2 + lambda/2 sum_l |W_l|^2  s.t.  Z_L = M_L W_L
 * </pre>
 *
 * <p>with {@code M_l = Ã Z_(l-1)}. Unlike {@link PaperAdmm} it constrains training nodes only, has
 * a ridge, and takes for each block the step that minimises a quadratic bound with the block's own
 * curvature. No step depends on where the communities' borders run.
 */
record CommunityAdmm(double rho, double nu, double lambda, double momentum, int gramWidth)
    implements GraphSolver, Serializable {
  static final String PAPER =
      "Li, Wang, Wang, Cheng and Zhao, Community-based Layerwise Distributed Training of Graph"
          + " Convolutional Networks";

  private static final Option<Double> RHO =
      Option.positive("admm.rho", 0.03, "the penalty on the output constraint");
  private static final Option<Double> NU =
      Option.positive("admm.nu", 1, "the penalty that ties a hidden layer to its inputs");
  private static final Option<Double> LAMBDA =
      Option.positive("admm.lambda", 0.2, "the ridge on the weights");
  private static final Option<Double> MOMENTUM =
      Option.number("admm.momentum", 0.7, 0, 0.99, "the part of a hidden layer's step that recurs");
  private static final Option<Integer> GRAM_WIDTH =
      Option.integer(
          "admm.gram-width",
          2048,
          0,
          16_384,
          "inputs wider than this use conjugate gradients in place of a Gram matrix");

  static final MethodEntry<GraphSolver> ENTRY =
      new MethodEntry<>(
          "admm",
          "community ADMM on the training nodes' neighbourhoods, with ridge solves for the weights",
          PAPER,
          List.of(RHO, NU, LAMBDA, MOMENTUM, GRAM_WIDTH),
          s ->
              new CommunityAdmm(
                  s.get(RHO), s.get(NU), s.get(LAMBDA), s.get(MOMENTUM), s.get(GRAM_WIDTH)));

  @Override
  public int rounds() {
    return 20;
  }

  @Override
  public String divergenceRemedy() {
    return "Go back to the default admm options.";
  }

  @Override
  public Run open(Runner<Community> runner, Statistics statistics, Bundle memory) {
    return new Driver(this, runner, statistics, memory);
  }

  /** One superstep of the update of Z and U. The forward pass rides along. */
  private Bundle hop(int hop, AdmmVariables at) {
    Gcn network = at.network();
    int last = network.depth();
    if (hop == 0) {
      shareErrors(at);
      return new Bundle();
    }
    Matrix forward = network.forward(hop, at.exchange());
    if (hop == 1) {
      updateHidden(at, forward.top(at.rows(1)));
    } else if (hop == 2) {
      IntStream.rangeClosed(2, last).forEach(at::receiveInputs);
      at.updateOutput(at.sums(last, network.layer(last)), rho);
    }
    return hop < last
        ? new Bundle()
        : weightSums(at).put("scores", CrossEntropy.scores(forward, at.exchange().community));
  }

  /** The second-order messages: how each layer wants its sums to change, over its penalty. */
  private void shareErrors(AdmmVariables at) {
    int last = at.network().depth();
    for (int layer = 2; layer <= last; layer++) {
      Matrix sums = at.sums(layer, at.network().layer(layer));
      Matrix errors =
          layer == last
              ? DenseOps.plus(at.outputTargets(rho), -1, sums)
              : DenseOps.gate(at.gap(layer, sums), sums);
      at.exchange().share("s" + layer, errors);
    }
  }

  /** Every hidden layer moves by itself, from the others' values of the round before. */
  private void updateHidden(AdmmVariables at, Matrix firstSums) {
    Gcn network = at.network();
    for (int layer = 1; layer < network.depth(); layer++) {
      Matrix sums = layer == 1 ? firstSums : at.sums(layer, network.layer(layer));
      List<HaloExchange.Piece> errors = at.exchange().shared("s" + (layer + 1));
      Matrix outputs = DenseOps.relu(sums);
      double pull = layer + 1 == network.depth() ? rho / nu : 1;
      Matrix z = at.z(layer);
      Matrix gap =
          CoordinateStep.gap(
              z,
              outputs,
              errors,
              network.layer(layer + 1),
              pull,
              at.state().floats("bound" + layer));
      at.setHidden(layer, DenseOps.add(outputs, 1, gap));
      if (layer == 1) {
        // The first layer's inputs never change, so its sums need not be worked out again.
        at.state().putNumber("firstGap", DenseOps.square(gap));
        at.state().put("firstPull", at.inputsTransposedTimes(1, DenseOps.gate(gap, sums)));
      }
    }
  }

  /** This community's share of each layer's normal equations, and of the measures. */
  private Bundle weightSums(AdmmVariables at) {
    int last = at.network().depth();
    Bundle out = at.outputMeasures().put("pull1", at.state().matrix("firstPull"));
    at.state().remove("firstPull");
    double gaps = at.state().number("firstGap");
    for (int layer = 2; layer < last; layer++) {
      Matrix sums = at.sums(layer, at.network().layer(layer));
      Matrix gap = at.gap(layer, sums);
      gaps += DenseOps.square(gap);
      out.put("pull" + layer, at.inputsTransposedTimes(layer, DenseOps.gate(gap, sums)));
    }
    for (int layer = 2; layer <= last; layer++) {
      out.put("gram" + layer, DenseOps.cross(at.inputs(layer), at.inputs(layer)));
    }
    return out.put("targets", DenseOps.cross(at.inputs(last), at.outputTargets(rho)))
        .putNumber("hidden", gaps);
  }

  /** The weights' side. Only sums over communities reach it, never coordinates. */
  private static final class Driver implements Run {
    private final CommunityAdmm admm;
    private final Runner<Community> runner;
    private final Statistics statistics;
    private final Bundle memory;
    private @Nullable UnaryOperator<Matrix> firstLayer;

    Driver(CommunityAdmm admm, Runner<Community> runner, Statistics statistics, Bundle memory) {
      this.admm = admm;
      this.runner = runner;
      this.statistics = statistics;
      this.memory = memory;
    }

    @Override
    public void start(Gcn network) {
      AdmmVariables.start(runner, network, false);
      CoordinateStep.findBounds(runner, network.depth());
    }

    @Override
    public Gcn updateWeights(Gcn network, Bundle sums) {
      int last = network.depth();
      List<Matrix> next = new ArrayList<>();
      for (int layer = 1; layer < last; layer++) {
        next.add(stepHidden(layer, network, sums));
      }
      // (rho M'M + lambda I) W = M'(rho Z_L + U), exactly.
      Matrix old = network.layer(last);
      Cholesky system =
          DistributedRidge.factor(sums.doubles("gram" + last), old.rows, admm.lambda / admm.rho);
      next.add(Matrix.of(system.solve(sums.doubles("targets")), old.rows, old.columns));
      return new Gcn(next);
    }

    /** A step of {@code (nu M'M + lambda I)^-1} times the gradient, plus momentum. */
    private Matrix stepHidden(int layer, Gcn network, Bundle sums) {
      Matrix weights = network.layer(layer);
      double ridge = ridge(layer) / admm.nu;
      Matrix downhill = DenseOps.plus(sums.matrix("pull" + layer), -ridge, weights);
      if (firstLayer == null) {
        firstLayer =
            DistributedRidge.ofFeatures(
                runner, network.inputs(), network.depth() - 1, ridge, admm.gramWidth);
      }
      Matrix step =
          layer == 1
              ? firstLayer.apply(downhill)
              : DistributedRidge.factor(sums.doubles("gram" + layer), weights.rows, ridge)
                  .solve(downhill);
      if (memory.has("step" + layer)) {
        DenseOps.add(step, admm.momentum, memory.matrix("step" + layer));
      }
      memory.put("step" + layer, step);
      return DenseOps.plus(weights, 1, step);
    }

    @Override
    public Bundle pass(Gcn network) {
      CommunityAdmm method = admm;
      return HaloExchange.run(
          runner,
          network.depth() + 1,
          (hop, exchange, state) ->
              method.hop(hop, new AdmmVariables(network, exchange, state, false)));
    }

    @Override
    public Map<String, Double> measures(Gcn network, Bundle sums) {
      double ridgeTerm = 0;
      for (int layer = 1; layer <= network.depth(); layer++) {
        ridgeTerm += ridge(layer) / 2 * DenseOps.square(network.layer(layer));
      }
      return AdmmVariables.measures(sums, admm.nu, ridgeTerm);
    }

    /** The first layer's ridge is as if the inputs had unit length, so their scale is no matter. */
    private double ridge(int layer) {
      return admm.lambda * (layer == 1 ? statistics.inputSquare() : 1);
    }
  }
}

package org.auxin.graph;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.auxin.config.Flag;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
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
 * curvature. No step depends on where the communities' borders run. A node's class weight
 * multiplies its rho too, or the multipliers of a rare class would need many rounds to grow.
 *
 * @param anchored whether the communities take an {@link AnchoredPass}, which suits many labels
 */
record CommunityAdmm(
    double rho, double nu, double lambda, double momentum, int gramWidth, boolean anchored)
    implements GraphSolver, Serializable {
  static final String PAPER =
      "Li, Wang, Wang, Cheng and Zhao, Community-based Layerwise Distributed Training of Graph"
          + " Convolutional Networks";

  private static final String ANCHORED = "anchored";

  /** From this many training nodes on, free coordinates hold back the weights. */
  private static final int MANY_LABELS = 2000;

  private static final double ANCHORED_LAMBDA = 0.5;
  private static final double ANCHORED_MOMENTUM = 0.3;

  /** The squared error curves about ten times as much as the cross-entropy. */
  private static final double REGRESSION_RHO = 0.3;

  /** Anchored layers all answer the same errors, so the last takes only this share of its step. */
  private static final double OUTPUT_STEP = 0.3;

  /** Half of the units are off, so the hidden layers' Gram matrices overstate their curvature. */
  private static final double HIDDEN_STEP = 3;

  private static final Option<String> COORDINATES =
      Option.word(
          "admm.coordinates",
          List.of(Flag.AUTO, "free", ANCHORED),
          "anchored coordinates restart from the layers' outputs in every round; auto anchors them from 2,000 training nodes on");
  private static final Option<Double> RHO =
      Option.positive(
          "admm.rho", 0.03, "the penalty on the output constraint; 0.3 in an anchored regression");
  private static final Option<Double> NU =
      Option.positive("admm.nu", 1, "the penalty that ties a hidden layer to its inputs");
  private static final Option<Double> LAMBDA =
      Option.positive("admm.lambda", 0.2, "the ridge on the weights; 0.5 if anchored");
  private static final Option<Double> MOMENTUM =
      Option.number(
          "admm.momentum",
          0.7,
          0,
          0.99,
          "the part of a hidden layer's step that recurs; 0.3 if anchored");
  private static final Option<Integer> GRAM_WIDTH = DistributedRidge.widthOption("admm.gram-width");

  static final MethodEntry<GraphSolver> ENTRY =
      new MethodEntry<>(
          "admm",
          "community ADMM on the training nodes' neighbourhoods, with ridge solves for the weights",
          PAPER,
          List.of(RHO, NU, LAMBDA, MOMENTUM, GRAM_WIDTH, COORDINATES),
          s ->
              new CommunityAdmm(
                  s.get(RHO),
                  s.get(NU),
                  s.get(LAMBDA),
                  s.get(MOMENTUM),
                  s.get(GRAM_WIDTH),
                  s.get(COORDINATES).equals(ANCHORED)));

  @Override
  public int rounds() {
    return 20;
  }

  @Override
  public Settings fitted(Settings given, long trainingNodes, boolean regresses) {
    String chosen = given.get(COORDINATES);
    if (!(chosen.equals(Flag.AUTO) ? trainingNodes >= MANY_LABELS : chosen.equals(ANCHORED))) {
      return given.with(COORDINATES.key(), "free");
    }
    return given
        .with(COORDINATES.key(), ANCHORED)
        .with(RHO.key(), regresses && !given.has(RHO) ? REGRESSION_RHO : given.get(RHO))
        .with(LAMBDA.key(), given.has(LAMBDA) ? given.get(LAMBDA) : ANCHORED_LAMBDA)
        .with(MOMENTUM.key(), given.has(MOMENTUM) ? given.get(MOMENTUM) : ANCHORED_MOMENTUM);
  }

  @Override
  public boolean isAsPublished() {
    return false;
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
        : weightSums(at).put("scores", OutputLoss.scores(forward, at.exchange().community()));
  }

  /** The second-order messages: how each layer wants its sums to change, over its penalty. */
  private void shareErrors(AdmmVariables at) {
    int last = at.network().depth();
    for (int layer = 2; layer <= last; layer++) {
      Matrix sums = at.sums(layer, at.network().layer(layer));
      Matrix errors =
          layer == last
              ? OutputLoss.weighted(
                  DenseOps.plus(at.outputTargets(rho), -1, sums), 1, at.exchange().community())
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
      Matrix gap =
          new CoordinateStep(network, layer, pull, 1)
              .gap(
                  DenseOps.plus(at.z(layer), -1, outputs),
                  errors,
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
      out.put("gram" + layer, DenseOps.gram(at.inputs(layer)));
      out.put("pull" + layer, at.inputsTransposedTimes(layer, DenseOps.gate(gap, sums)));
    }
    Community community = at.exchange().community();
    out.put("gram" + last, DenseOps.gram(OutputLoss.weighted(at.inputs(last), 0.5, community)));
    return out.put(
            "targets",
            DenseOps.cross(
                at.inputs(last), OutputLoss.weighted(at.outputTargets(rho), 1, community)))
        .putNumber("hidden", gaps);
  }

  /** The weights' side. Only sums over communities reach it, never coordinates. */
  private static final class Driver implements Run {
    /** Anchored steps go beyond their bound, so they are shortened whenever the loss has risen. */
    private static final StepGain GAIN = new StepGain(1.1, 1);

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
    public Gcn start(Gcn random) {
      CoordinateStep.prepare(runner, random);
      if (admm.anchored) {
        return MirroredStart.of(random);
      }
      AdmmVariables.start(runner, random, false);
      return random;
    }

    @Override
    public Gcn updateWeights(Gcn network, Bundle sums) {
      int last = network.depth();
      double gain = admm.anchored ? GAIN.next(memory, sums.doubles("scores/train")[2]) : 1;
      List<Matrix> next = new ArrayList<>();
      for (int layer = 1; layer < last; layer++) {
        next.add(stepHidden(layer, network, sums, gain));
      }
      // (rho M'M + lambda I) W = M'(rho Z_L + U), exactly.
      Matrix old = network.layer(last);
      Cholesky system =
          DistributedRidge.factor(sums.doubles("gram" + last), old.rows, admm.lambda / admm.rho);
      Matrix solved = Matrix.of(system.solve(sums.doubles("targets")), old.rows, old.columns);
      next.add(
          admm.anchored
              ? DenseOps.add(DenseOps.scaled(1 - OUTPUT_STEP, old), OUTPUT_STEP, solved)
              : solved);
      return network.with(next);
    }

    /** A step of {@code (nu M'M + lambda I)^-1} times the gradient, plus momentum. */
    private Matrix stepHidden(int layer, Gcn network, Bundle sums, double gain) {
      Matrix weights = network.layer(layer);
      double ridge = ridge(layer) / admm.nu;
      Matrix downhill = DenseOps.plus(sums.matrix("pull" + layer), -ridge, weights);
      if (firstLayer == null) {
        firstLayer =
            DistributedRidge.firstLayer(
                runner, network, statistics, ridge, admm.gramWidth, admm.anchored);
      }
      Matrix step =
          layer == 1
              ? firstLayer.apply(downhill)
              : DistributedRidge.factor(sums.doubles("gram" + layer), weights.rows, ridge)
                  .solve(downhill);
      if (admm.anchored) {
        step = DenseOps.scaled(gain * HIDDEN_STEP / (network.depth() - 1), step);
      }
      if (memory.has("step" + layer)) {
        DenseOps.add(step, admm.momentum, memory.matrix("step" + layer));
      }
      memory.put("step" + layer, step);
      return DenseOps.plus(weights, 1, step);
    }

    @Override
    public Bundle pass(Gcn network) {
      if (admm.anchored) {
        return new AnchoredPass(network, admm.rho, admm.nu).run(runner);
      }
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

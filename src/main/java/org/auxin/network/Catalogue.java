package org.auxin.network;

import java.util.List;
import org.auxin.catalogue.Choice;
import org.auxin.network.codec.Codec;
import org.auxin.network.codec.Dithered;
import org.auxin.network.codec.Isgq;
import org.auxin.network.codec.LinearCode;
import org.auxin.network.codec.Nested;
import org.auxin.network.codec.Qcs;
import org.auxin.network.codec.Uncompressed;
import org.auxin.network.coordinates.Admm;
import org.auxin.network.coordinates.Mac;
import org.auxin.network.coordinates.Ring;
import org.auxin.network.energy.Equilibrium;
import org.auxin.network.energy.Fenchel;
import org.auxin.network.energy.Lifted;
import org.auxin.network.feedback.ChainedFeedback;
import org.auxin.network.feedback.DirectFeedback;
import org.auxin.network.feedback.SvdAlignment;
import org.auxin.network.feedback.TargetRule;
import org.auxin.network.local.BlockLocal;
import org.auxin.network.local.MinimizingMovement;
import org.auxin.network.merge.Dimat;
import org.auxin.network.newton.Lbfgs;
import org.auxin.network.newton.NewtonCg;
import org.auxin.network.newton.TrustRegion;
import org.auxin.network.optimizer.Adam;
import org.auxin.network.optimizer.Consequential;
import org.auxin.network.optimizer.InnaProp;
import org.auxin.network.optimizer.Lars;
import org.auxin.network.optimizer.Optimizer;
import org.auxin.network.optimizer.Preconditioner;
import org.auxin.network.optimizer.Prox;
import org.auxin.network.optimizer.Sgd;
import org.auxin.network.optimizer.Unconditioned;
import org.auxin.network.pipeline.Delayed;
import org.auxin.network.pipeline.Pipeline;
import org.auxin.network.resist.Resist;
import org.auxin.network.rule.Backprop;
import org.auxin.network.rule.Rule;
import org.auxin.network.sampler.Evolved;
import org.auxin.network.sampler.Sampler;
import org.auxin.network.sampler.Uniform;
import org.auxin.network.strategy.LocalSgd;
import org.auxin.network.strategy.Sync;

/** Every method for networks. One line here puts a method on offer and under the contract suite. */
public final class Catalogue {
  public static final Choice<Rule> RULES =
      new Choice<>(
          "rule",
          "what error does each layer get?",
          List.of(
              Backprop.ENTRY,
              Admm.ENTRY,
              Mac.ENTRY,
              Lifted.STANDARD,
              Lifted.CONTRASTIVE,
              Fenchel.ENTRY,
              Equilibrium.ENTRY,
              Equilibrium.CONTINUAL,
              TargetRule.DTP,
              TargetRule.DDTP,
              TargetRule.SCALED_DTP,
              DirectFeedback.ENTRY,
              ChainedFeedback.FIXED,
              ChainedFeedback.HEBBIAN,
              SvdAlignment.ENTRY,
              BlockLocal.ENTRY,
              MinimizingMovement.ENTRY));

  public static final Choice<Optimizer> OPTIMIZERS =
      new Choice<>(
          "optimizer",
          "how does a gradient become a step?",
          List.of(
              Adam.ENTRY,
              Adam.DECOUPLED_ENTRY,
              Sgd.ENTRY,
              InnaProp.ENTRY,
              Lars.ENTRY,
              Lars.COMPLETE_ENTRY,
              Lbfgs.ENTRY,
              NewtonCg.ENTRY,
              TrustRegion.ENTRY));

  public static final Choice<Preconditioner> PRECONDITIONERS =
      new Choice<>(
          "precondition",
          "what is done to a gradient before the optimizer sees it?",
          List.of(Unconditioned.ENTRY, Prox.ENTRY, Consequential.ENTRY));

  public static final Choice<Conductor> STRATEGIES =
      new Choice<>(
          "strategy",
          "who holds what, and who talks to whom?",
          List.of(
              Sync.ENTRY,
              LocalSgd.ENTRY,
              Dimat.ENTRY,
              Resist.ENTRY,
              Ring.ENTRY,
              Pipeline.ENTRY,
              Delayed.DDG,
              Delayed.FEATURES_REPLAY,
              Delayed.FDG));

  public static final Choice<Codec> CODECS =
      new Choice<>(
          "codec",
          "how is a message packed?",
          List.of(
              Uncompressed.ENTRY,
              Dithered.ENTRY,
              Nested.ENTRY,
              Isgq.ENTRY,
              Qcs.ENTRY,
              LinearCode.ENTRY));

  public static final Choice<Sampler> SAMPLERS =
      new Choice<>("sampler", "which rows make a batch?", List.of(Uniform.ENTRY, Evolved.ENTRY));

  /** Where methods disagree, the earlier choice has its way. */
  public static final List<Choice<? extends Method>> CHOICES =
      List.of(RULES, OPTIMIZERS, PRECONDITIONERS, STRATEGIES, CODECS, SAMPLERS);

  private Catalogue() {}
}

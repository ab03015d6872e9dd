package org.auxin.network.plan;

import java.util.List;
import org.auxin.config.MethodChoice;
import org.auxin.network.Codec;
import org.auxin.network.Method;
import org.auxin.network.MethodAxis;
import org.auxin.network.Optimizer;
import org.auxin.network.Preconditioner;
import org.auxin.network.Sampler;
import org.auxin.network.TrainingStrategy;
import org.auxin.network.codec.Dithered;
import org.auxin.network.codec.Isgq;
import org.auxin.network.codec.LinearCode;
import org.auxin.network.codec.NestedDithered;
import org.auxin.network.codec.Qcs;
import org.auxin.network.codec.Syndrome;
import org.auxin.network.codec.Uncompressed;
import org.auxin.network.coordinates.ParMacRing;
import org.auxin.network.optimizer.Adam;
import org.auxin.network.optimizer.Consequential;
import org.auxin.network.optimizer.InnaProp;
import org.auxin.network.optimizer.Lars;
import org.auxin.network.optimizer.NoPreconditioner;
import org.auxin.network.optimizer.Prox;
import org.auxin.network.optimizer.Sgd;
import org.auxin.network.restore.Rules;
import org.auxin.network.sampler.Evolved;
import org.auxin.network.sampler.Uniform;
import org.auxin.network.secondorder.Lbfgs;
import org.auxin.network.secondorder.NewtonCg;
import org.auxin.network.secondorder.TrustRegion;
import org.auxin.network.shared.Async;
import org.auxin.network.shared.Sdca;
import org.auxin.network.shared.Svrg;
import org.auxin.network.strategy.LocalSgd;
import org.auxin.network.strategy.Sync;
import org.auxin.network.strategy.gossip.Dimat;
import org.auxin.network.strategy.gossip.Gossip;
import org.auxin.network.strategy.pipeline.DelayedGradients;
import org.auxin.network.strategy.pipeline.LocalPipeline;
import org.auxin.network.strategy.resist.Resist;

/**
 * Every method for networks. One line here, or for a rule in {@link Rules}, puts a method on offer
 * and under the contract suite.
 */
public final class MethodRegistry {

  public static final MethodChoice<Optimizer> OPTIMIZERS =
      new MethodChoice<>(
          MethodAxis.OPTIMIZER.key(),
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
              TrustRegion.ENTRY,
              Sdca.ENTRY,
              Svrg.ENTRY));

  public static final MethodChoice<Preconditioner> PRECONDITIONERS =
      new MethodChoice<>(
          MethodAxis.PRECONDITIONER.key(),
          "what is done to a gradient before the optimizer sees it?",
          List.of(NoPreconditioner.ENTRY, Prox.ENTRY, Consequential.ENTRY));

  public static final MethodChoice<TrainingStrategy> STRATEGIES =
      new MethodChoice<>(
          MethodAxis.STRATEGY.key(),
          "who holds what, and who talks to whom?",
          List.of(
              Sync.ENTRY,
              LocalSgd.ENTRY,
              // The flags that both take choose the first, whose name old checkpoints hold.
              Dimat.ENTRY,
              Gossip.ENTRY,
              Resist.ENTRY,
              ParMacRing.ENTRY,
              LocalPipeline.ENTRY,
              DelayedGradients.DDG,
              DelayedGradients.FEATURES_REPLAY,
              DelayedGradients.FDG,
              Async.ENTRY));

  public static final MethodChoice<Codec> CODECS =
      new MethodChoice<>(
          MethodAxis.CODEC.key(),
          "how is a message packed?",
          List.of(
              Uncompressed.ENTRY,
              Dithered.ENTRY,
              NestedDithered.ENTRY,
              Syndrome.ENTRY,
              Isgq.ENTRY,
              Qcs.ENTRY,
              LinearCode.ENTRY));

  public static final MethodChoice<Sampler> SAMPLERS =
      new MethodChoice<>(
          MethodAxis.SAMPLER.key(),
          "which rows make a batch?",
          List.of(Uniform.ENTRY, Evolved.ENTRY));

  /** Where methods disagree, the earlier choice has its way. */
  public static final List<MethodChoice<? extends Method>> CHOICES =
      List.of(Rules.CHOICE, OPTIMIZERS, PRECONDITIONERS, STRATEGIES, CODECS, SAMPLERS);

  private MethodRegistry() {}
}

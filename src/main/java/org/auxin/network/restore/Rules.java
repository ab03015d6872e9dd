package org.auxin.network.restore;

import java.util.List;
import org.auxin.config.MethodChoice;
import org.auxin.config.Settings;
import org.auxin.layer.Shape;
import org.auxin.network.MethodAxis;
import org.auxin.network.Network;
import org.auxin.network.Rule;
import org.auxin.network.coordinates.Admm;
import org.auxin.network.coordinates.Mac;
import org.auxin.network.rule.Backprop;
import org.auxin.network.rule.energy.Equilibrium;
import org.auxin.network.rule.energy.Fenchel;
import org.auxin.network.rule.energy.Lifted;
import org.auxin.network.rule.feedback.ChainedFeedback;
import org.auxin.network.rule.feedback.DirectFeedback;
import org.auxin.network.rule.feedback.SvdAlignment;
import org.auxin.network.rule.feedback.TargetRule;
import org.auxin.network.rule.local.BlockLocal;
import org.auxin.network.rule.local.MinimizingMovement;

/**
 * Every learning rule. A rule is the one method that outlives training, since it may keep
 * parameters of its own and predict in its own way.
 */
public final class Rules {
  public static final MethodChoice<Rule> CHOICE =
      new MethodChoice<>(
          MethodAxis.RULE.key(),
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

  private Rules() {}

  /** The network that a stored model's settings describe. */
  public static Network network(Settings stored, Shape input, int outputs) {
    Rule rule = CHOICE.find(stored.get(CHOICE.option())).create(stored);
    return Network.of(stored.over(rule.preferences()), rule, input, outputs);
  }
}

package org.auxin.network.coordinates;

import java.io.Serializable;
import org.auxin.config.Settings;

/**
 * A plan for {@link Admm}'s steps: how many there are, how far they go, and how hard they shrink
 * the weights.
 */
sealed interface AdmmForm extends Serializable permits FewSteps, SmallBatches {

  /** The options and flags that it prefers to the defaults. */
  Settings preferences();

  int defaultBatch(long rows);

  int defaultEpochs(long stepsPerEpoch);

  int defaultRounds(int epochs);

  /** Whether a table's members should each hold out rows, and keep their best round. */
  boolean holdsOutRows();

  /** The factor on the first layer's starting weights. */
  double startScale();

  /** The curvature of the quadratic that stands in for the loss, for up to two hidden layers. */
  double curvature(DenseLayers layers, OutputFit fit);

  /**
   * The multiple of {@code admm.shrinkage} that a layer gets.
   *
   * @param stiffness the outputs' resistance to a move
   * @param done the share of the run that is over
   */
  double shrinkage(DenseLayers layers, int layer, OutputFit fit, double stiffness, double done);

  /** The damping beside {@code admm.damping}, as a share of the inputs' mean square. */
  double damping(int layer);

  /** The multiple of the solved change that a layer takes. */
  double relaxation(DenseLayers layers, int layer);

  /** The share of the run in which the step size falls to 0. */
  double fall();
}

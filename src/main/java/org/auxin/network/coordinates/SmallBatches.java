package org.auxin.network.coordinates;

import org.auxin.config.Settings;
import org.auxin.layer.PlainLoss;

/**
 * Hundreds of plain steps on batches of 1,500 rows. It talks ten times as often as {@link
 * FewSteps}, and copes with more layers.
 */
record SmallBatches(double rho) implements AdmmForm {
  static final String NAME = "small-batches";

  private static final int BATCH = 1500;
  private static final int DEFAULT_EPOCHS = 10;
  private static final int MIN_STEPS = 200;
  private static final double SOFTMAX_CURVATURE = 0.05;
  private static final double OTHER_CURVATURE = 4;

  /** The share of the first shrinkage that is left at the end. */
  private static final double LAST_SHRINKAGE = 0.005;

  /** Activations hold less noise than features, and take this share of their shrinkage. */
  private static final double HIDDEN_SHRINKAGE = 0.3;

  @Override
  public Settings preferences() {
    return Settings.parse(
        "batch=" + BATCH, "admm.momentum=0", "admm.ridge=0.1", "admm.shrinkage=0.2");
  }

  @Override
  public int defaultBatch(long rows) {
    return BATCH;
  }

  @Override
  public int defaultEpochs(long stepsPerEpoch) {
    return (int) Math.max(DEFAULT_EPOCHS, MIN_STEPS / stepsPerEpoch);
  }

  @Override
  public int defaultRounds(int epochs) {
    return epochs;
  }

  @Override
  public boolean holdsOutRows() {
    return false;
  }

  @Override
  public double startScale() {
    return 1;
  }

  /** The paper's suits a loss that flattens as rows are learnt. Other losses overshoot with it. */
  @Override
  public double curvature(DenseLayers layers, OutputFit fit) {
    return layers.loss() == PlainLoss.SOFTMAX ? SOFTMAX_CURVATURE : OTHER_CURVATURE;
  }

  /** Stiffer outputs pull less, and must not be outweighed. */
  @Override
  public double shrinkage(
      DenseLayers layers, int layer, OutputFit fit, double stiffness, double done) {
    return Math.pow(LAST_SHRINKAGE, done)
        * (layer == 0 ? 1 : HIDDEN_SHRINKAGE)
        * (SOFTMAX_CURVATURE + rho)
        / stiffness;
  }

  @Override
  public double damping(int layer) {
    return 0;
  }

  @Override
  public double relaxation(DenseLayers layers, int layer) {
    return 1;
  }

  @Override
  public double fall() {
    return 0.3;
  }
}

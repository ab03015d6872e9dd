package org.auxin.network.coordinates;

import java.util.stream.IntStream;
import org.auxin.config.Settings;

/**
 * A few dozen long steps on large batches, for partitions that can talk only seldom. Each goes as
 * far as the loss's measured curvature allows. Hidden inputs start under a strong ridge, which
 * makes many units agree before single ones fit details. The constants were chosen on rows held out
 * of five tables and of Fashion-MNIST.
 *
 * @param table whether the rows are a table's, whose messages are small and whose labels are noisy
 * @param namedEpochs the epochs that the user named, which are then a round each; else 0
 */
record FewSteps(boolean table, int namedEpochs) implements AdmmForm {
  static final String NAME = "few-steps";

  private static final int STEPS = 36;
  private static final int TABLE_STEPS = 60;
  private static final int ROUNDS = 3;

  /** A table keeps its best round, so it has more to choose from. */
  private static final int TABLE_ROUNDS = 12;

  private static final int LEAST_BATCH = 6000;
  private static final int LEAST_TABLE_BATCH = 3000;

  /** The steps of three layers add up, and the multiplier doubles each. */
  private static final double CURVATURE_FACTOR = 4.2;

  private static final double LAST_SHRINKAGE = 0.025;
  private static final double FIRST_HIDDEN_SHRINKAGE = 5.7;
  private static final double LAST_HIDDEN_SHRINKAGE = 0.057;

  /** A regression that leaves less than this share of the variance is shrunk less. */
  private static final double NOISY_SHARE = 0.3;

  @Override
  public Settings preferences() {
    return table ? Settings.parse("layers=128,64") : Settings.DEFAULTS;
  }

  /** The smallest batch above the least for which the steps make whole epochs. */
  @Override
  public int defaultBatch(long rows) {
    int perEpoch =
        IntStream.rangeClosed(2, steps())
            .filter(
                count ->
                    steps() % count == 0
                        && rows / count >= (table ? LEAST_TABLE_BATCH : LEAST_BATCH))
            .max()
            .orElse(1);
    if (namedEpochs > 0) {
      // Few epochs get more steps each, as far as the batch can bear it.
      perEpoch =
          (int)
              Math.max(
                  perEpoch,
                  Math.min((steps() - 1) / namedEpochs + 1, rows / Admm.LEAST_BATCH_FOR_FEW_STEPS));
    }
    return (int) Math.min(Integer.MAX_VALUE, (rows + perEpoch - 1) / perEpoch);
  }

  @Override
  public int defaultEpochs(long stepsPerEpoch) {
    return (int) ((steps() + stepsPerEpoch - 1) / stepsPerEpoch);
  }

  @Override
  public int defaultRounds(int epochs) {
    return namedEpochs > 0 ? epochs : table ? TABLE_ROUNDS : ROUNDS;
  }

  @Override
  public boolean holdsOutRows() {
    return true;
  }

  /** Small first weights are soon replaced by learnt ones. */
  @Override
  public double startScale() {
    return 0.4;
  }

  /** Rho adds a little of its own. */
  @Override
  public double curvature(DenseLayers layers, OutputFit fit) {
    return CURVATURE_FACTOR * fit.curvature();
  }

  @Override
  public double shrinkage(
      DenseLayers layers, int layer, OutputFit fit, double stiffness, double done) {
    double faded =
        layer == 0
            ? Math.pow(LAST_SHRINKAGE, done)
            : FIRST_HIDDEN_SHRINKAGE
                * Math.pow(LAST_HIDDEN_SHRINKAGE / FIRST_HIDDEN_SHRINKAGE, done);
    double noise = layers.units(layers.top()) == 1 ? Math.min(1, 2 * fit.loss() / NOISY_SHARE) : 1;
    // What each layer takes from the signal adds up over the layers.
    return faded
        * Math.pow(noise, 1.5)
        * Math.pow(CURVATURE_FACTOR / stiffness, 0.3)
        / (layers.depth() * layers.depth());
  }

  @Override
  public double damping(int layer) {
    return layer == 0 ? 0.2 : 0.015;
  }

  /**
   * Half of the first layer's units are flat for any row, and the output layer would chase features
   * that are still moving.
   */
  @Override
  public double relaxation(DenseLayers layers, int layer) {
    return layers.top() == 0 ? 1 : layer == 0 ? 2.3 : layer < layers.top() ? 0.7 : 0.25;
  }

  @Override
  public double fall() {
    return 0.26;
  }

  private int steps() {
    return table ? TABLE_STEPS : STEPS;
  }
}

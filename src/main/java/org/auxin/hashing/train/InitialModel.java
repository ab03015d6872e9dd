package org.auxin.hashing.train;

import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.hashing.Decoder;
import org.auxin.hashing.HashFunction;
import org.auxin.hashing.RbfKernel;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.search.VectorScaling;

/**
 * The model that training starts from, before its decoder is fitted.
 *
 * @param axes of the encoder's features
 */
record InitialModel(BinaryAutoencoder model, PrincipalAxes axes) {
  /** The SVMs start with margins of this deviation, near where their regularisation holds them. */
  private static final double MARGIN = 3;

  static InitialModel of(HashConfig plan, Runner<Shard> runner, HashSplit split) {
    if (plan.previous() instanceof BinaryAutoencoder previous) {
      FeatureSample sample = new FeatureSample(split, previous.scaling(), previous.kernel());
      return new InitialModel(previous, PrincipalAxes.of(runner, sample, plan.bits()));
    }
    VectorScaling scaling = DataStatistics.scaling(runner, split, plan.metric());
    RbfKernel kernel = RbfKernel.linear(scaling.width());
    FeatureSample sample = new FeatureSample(split, scaling, kernel);
    PrincipalAxes axes = PrincipalAxes.of(runner, sample, plan.bits());
    Matrix planes =
        HashMethods.INIT
            .find(plan.init())
            .create(plan.settings())
            .hyperplanes(runner, sample, axes, plan.bits());
    float[] scales = scales(planes, axes);

    int centres = HashMethods.ENCODER.find(plan.encoder()).create(plan.settings());
    if (centres > 0) {
      float bandwidth = plan.settings().get(HashMethods.BANDWIDTH).floatValue();
      kernel = KernelCentres.kernel(runner, split, scaling, centres, bandwidth);
      axes = PrincipalAxes.of(runner, new FeatureSample(split, scaling, kernel), plan.bits());
    }
    Matrix weights = new Matrix(plan.bits(), kernel.features());
    for (int bit = 0; bit < plan.bits(); bit++) {
      Blas.axpy(
          planes.columns,
          scales[bit],
          planes.data,
          planes.start(bit),
          weights.data,
          weights.start(bit));
    }
    HashFunction hash = new HashFunction(weights, new float[plan.bits()]);
    Decoder blank =
        new Decoder(new Matrix(plan.bits(), scaling.width()), new float[scaling.width()]);
    return new InitialModel(new BinaryAutoencoder(scaling, kernel, hash, blank, 0), axes);
  }

  private static float[] scales(Matrix planes, PrincipalAxes principal) {
    Matrix along = new Matrix(planes.rows, principal.axes().rows);
    Blas.timesTransposed(1, planes, principal.axes(), 0, along);
    float[] scales = new float[planes.rows];
    for (int bit = 0; bit < scales.length; bit++) {
      double variance = 1e-9;
      for (int axis = 0; axis < along.columns; axis++) {
        variance +=
            Math.max(0, principal.variances()[axis]) * along.get(bit, axis) * along.get(bit, axis);
      }
      scales[bit] = (float) (MARGIN / Math.sqrt(variance));
    }
    return scales;
  }
}

package org.auxin.network.merge;

import java.util.function.Consumer;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Sequential;
import org.auxin.layer.Tape;
import org.auxin.math.Blas;
import org.auxin.math.Decompositions;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * Damps the strongest directions of the first layer's inputs, which otherwise force short steps.
 * With {@code lambda} the eigenvalues of the inputs' Gram matrix over all shards, it is the
 * symmetric map T that scales each direction by {@code min(1, sqrt(cap / lambda))}. Applying T to
 * the layer's gradient, and again to the optimizer's step, is the same as training on inputs
 * whitened by T.
 */
public final class InputWhitening {
  /** Passes of subspace iteration. The directions need only be rough. */
  private static final int PASSES = 3;

  /** The cap, as a multiple of the mean eigenvalue. */
  private static final double CAP = 2;

  private final PermutationGroups.Affine layer;

  /** B in {@code T = I - B'B}. */
  private final Matrix basis;

  private final Matrix along;

  /** Takes what {@link #measure} returned. */
  public InputWhitening(Sequential blocks, float[] basis) {
    layer = first(blocks);
    int order = layer.layer().fanIn() + 1;
    this.basis = new Matrix(basis, 0, basis.length / order, order);
    along = new Matrix(this.basis.rows, layer.layer().output().channels());
  }

  /** Multiplies the first layer's part of a gradient or step by T, in place. */
  public void apply(float[] vector) {
    if (basis.rows > 0) {
      Blas.times(1, basis, layer.in(vector), 0, along);
      Blas.transposedTimes(-1, basis, along, 1, layer.in(vector));
    }
  }

  /**
   * Finds at most so many directions from sums over a sample of each shard. The Gram matrix is
   * never formed, so the layer may be of any width.
   */
  public static float[] measure(
      TrainingPlan plan, Runner<Shard> runner, int directions, int sampleRows) {
    int order = first(plan.network().blocks()).layer().fanIn() + 1;
    int rank = Math.min(directions, order);
    if (rank == 0) {
      return new float[0];
    }
    double[] start =
        RandomStreams.gaussians(rank * order, RandomStreams.of(plan.seed(), "whitening"));
    Decompositions.Svd found = Decompositions.svd(start, rank, order);
    double trace = 0;
    for (int pass = 0; pass < PASSES; pass++) {
      float[] guess = Matrix.of(found.right(), rank, order).data;
      Bundle sums =
          Collectives.sum(
              runner, (place, shard, state) -> products(plan, guess, place, shard, sampleRows));
      found = Decompositions.svd(sums.matrix("products").toDoubles(), rank, order);
      trace = sums.number("trace");
    }
    double cap = Math.max(CAP * trace / order, found.values()[rank - 1]);
    Matrix basis = Matrix.of(found.right(), rank, order);
    for (int i = 0; i < rank; i++) {
      double removed = 1 - Math.sqrt(cap / Math.max(cap, found.values()[i]));
      Blas.scale(order, (float) Math.sqrt(removed), basis.data, basis.start(i));
    }
    return basis.data;
  }

  /** One shard's {@code guess X'X} and trace of {@code X'X}, where X ends in a column of ones. */
  private static Bundle products(
      TrainingPlan plan, float[] guess, PartitionInfo place, Shard shard, int sampleRows) {
    PermutationGroups.Affine layer = first(plan.network().blocks());
    int inputs = layer.layer().fanIn();
    Matrix directions = new Matrix(guess, 0, guess.length / (inputs + 1), inputs + 1);
    Matrix products = new Matrix(directions.rows, directions.columns);
    RowBuffer padded = new RowBuffer(inputs + 1);
    RowBuffer projected = new RowBuffer(directions.rows);
    ActivationSample sample =
        new ActivationSample(
            shard.training(),
            plan.scaling(),
            sampleRows,
            RandomStreams.of(plan.seed(), "whitening", place.partition()));
    float weight = (float) shard.training().count() / (float) Math.max(1, sample.count());
    float[] weights = plan.network().initialWeights(plan.seed());
    Tape tape = plan.network().blocks().trace(0);
    double[] trace = {0};
    Consumer<Matrix> add =
        rows -> {
          Matrix x = padded.withOnes(rows);
          for (int row = 0; row < rows.rows; row++) {

            trace[0] += weight * x.squaredNorm(row);
          }
          Blas.timesTransposed(1, x, directions, 0, projected.rows(x.rows));
          Blas.transposedTimes(weight, projected.rows(x.rows), x, 1, products);
        };
    sample.sweep(
        batch -> {
          tape.forward(weights, batch.inputs(), ActivationSample.WATCH);
          GramSums.visitRows(layer, layer.on(tape).input(), add);
        });
    return new Bundle().put("products", products).putNumber("trace", trace[0]);
  }

  private static PermutationGroups.Affine first(Sequential blocks) {
    return new PermutationGroups(blocks).affines().get(0);
  }
}

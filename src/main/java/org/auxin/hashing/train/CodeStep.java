package org.auxin.hashing.train;

import java.io.Serializable;
import java.util.SplittableRandom;
import org.auxin.hashing.AffineMap;
import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.hashing.CodeSolver;
import org.auxin.hashing.Codes;
import org.auxin.hashing.CoordinateDescent;
import org.auxin.hashing.Decoder;
import org.auxin.hashing.Encoder;
import org.auxin.hashing.ExhaustiveSearch;
import org.auxin.hashing.RbfKernel;
import org.auxin.hashing.SignKernels;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.search.VectorBatch;

/**
 * The Z step, in its three forms. Each partition updates its own codes, sends none of them, and
 * adds up on the way what the next decoder needs.
 *
 * @param enumerate whether to try every code rather than sweep over bits
 */
record CodeStep(BinaryAutoencoder model, HashSplit split, boolean enumerate)
    implements Serializable {
  /** The state's auxiliary coordinates Z, one code for each row. */
  static final String CODES = "codes";

  /** The state's codes h(X). */
  static final String HASHES = "hashes";

  private static final int NOISE_VALUES = 1 << 16;

  /**
   * The totals of a step, over all training rows. Among the sums, {@code flipped} counts the bits
   * of Z that the step changed and {@code disagreeing} those in which Z differs from h(X).
   */
  record Result(Bundle sums, int bits) {
    DecoderSums.Total ofCodes() {
      return new DecoderSums.Total(sums.part(CODES), bits);
    }

    DecoderSums.Total ofHashes() {
      return new DecoderSums.Total(sums.part(HASHES), bits);
    }

    double perRow(String name) {
      return sums.number(name) / ofCodes().rows();
    }
  }

  /** Sets Z to the model's own codes, as the paper does for rows that join training. */
  Result begin(Runner<Shard> runner) {
    return run(
        runner,
        (place, data, state) -> {
          Pass pass = new Pass(this, data);
          DecoderSums sums = pass.newSums();
          Encoder encoder = new Encoder(model, VectorBatch.ROWS);
          double squares = 0;
          for (int from = 0; from < pass.rows.length; from += VectorBatch.ROWS) {
            Matrix x = pass.read(from);
            sums.add(pass.record(encoder.signs(x), from), x);
            for (int row = 0; row < x.rows; row++) {
              squares += x.squaredNorm(row);
            }
          }
          state.put(CODES, pass.hashes.data).put(HASHES, pass.hashes.data);
          return new Bundle()
              .put(CODES, sums.toBundle(pass.hashes.select(pass.rows)))
              .putNumber("squares", squares);
        });
  }

  /**
   * Minimises {@code |x - f(z)|^2 + penalty |z - h(x)|^2}, equation 3. For bits of -1 and +1 the
   * second term only adds {@code penalty h(x)} to t.
   */
  Result penalised(Runner<Shard> runner, float penalty) {
    return run(
        runner,
        (place, data, state) -> {
          Pass pass = new Pass(this, data);
          Update update = new Update(this, pass, state);
          // Z and h(X) differ in few bits, so the sums of the one follow from those of the other.
          SignedSums changes = new SignedSums(model.bits(), model.width());
          for (int from = 0; from < pass.rows.length; from += VectorBatch.ROWS) {
            Matrix x = pass.read(from);
            Matrix hashes = pass.hash(x, from);
            Matrix targets = update.projector.targets(x);
            Blas.axpy(targets.size(), penalty, hashes.data, 0, targets.data, 0);
            update.improve(targets, x, from);
            for (int row = 0; row < x.rows; row++) {
              changes.change(update.codes, pass.hashes, pass.rows[from + row], x, row);
            }
          }
          state.put(HASHES, pass.hashes.data);
          return update
              .report()
              .put(HASHES, update.sums.toBundle(pass.hashes.select(pass.rows), changes))
              .putNumber("disagreeing", update.distanceTo(pass.hashes));
        });
  }

  /**
   * Minimises {@code |x + e - f(z)|^2}, with no encoder. The noise e, of expected squared norm
   * {@code noise}, shakes codes out of poor minima; the decoder is still fitted to the clean rows.
   */
  Result noisy(Runner<Shard> runner, double noise, int round) {
    return run(runner, (place, data, state) -> noisy(place, data, state, noise, round));
  }

  private Bundle noisy(PartitionInfo place, Shard data, Bundle state, double noise, int round) {
    Pass pass = new Pass(this, data);
    Update update = new Update(this, pass, state);
    SplittableRandom random = RandomStreams.of(split.seed(), "noise", place.partition(), round);
    // Each batch takes a random stretch of one table, as fresh Gaussians would cost the most.
    Matrix shaken = new Matrix(VectorBatch.ROWS, model.width());
    int length = NOISE_VALUES + shaken.size();
    float[] table = Matrix.of(RandomStreams.gaussians(length, random), 1, length).data;
    float deviation = (float) Math.sqrt(noise / model.width());
    for (int from = 0; from < pass.rows.length; from += VectorBatch.ROWS) {
      Matrix x = pass.read(from);
      shaken.copyFrom(x);
      Blas.axpy(x.size(), deviation, table, random.nextInt(NOISE_VALUES), shaken.data, 0);
      update.improve(update.projector.targets(shaken.top(x.rows)), x, from);
    }
    return update.report();
  }

  private Result run(Runner<Shard> runner, Collectives.Contribution<Shard> step) {
    return new Result(Collectives.sum(runner, step), model.bits());
  }

  /** Reads a partition's training rows and hashes them. */
  private static final class Pass {
    final int[] rows;
    final Codes hashes;
    private final BinaryAutoencoder model;
    private final Shard data;
    private final VectorBatch batch;
    private final RbfKernel.Expander features;
    private final AffineMap hash;
    private final Matrix signs;

    Pass(CodeStep step, Shard data) {
      this.model = step.model;
      this.data = data;
      rows = step.split.training(data.training());
      hashes = new Codes(data.training().count(), model.bits());
      batch = new VectorBatch(model.scaling(), VectorBatch.ROWS);
      features = model.kernel().expander(VectorBatch.ROWS);
      hash = model.hash().margins();
      signs = new Matrix(VectorBatch.ROWS, model.bits());
    }

    Matrix read(int from) {
      return batch.gather(data.training().rows(), rows, from);
    }

    /** Records h(x) of a batch, and returns it as -1 and +1. */
    Matrix hash(Matrix x, int from) {
      Matrix margins = signs.top(x.rows);
      hash.apply(features.expand(x), margins);
      return record(margins, from);
    }

    /** Records the signs of a batch's values, and overwrites the values with them. */
    Matrix record(Matrix values, int from) {
      for (int row = 0; row < values.rows; row++) {
        hashes.setSigns(rows[from + row], values.data, values.start(row));
      }
      SignKernels.Chosen.KERNELS.toSigns(values.data, values.offset, values.start(values.rows));
      return values;
    }

    DecoderSums newSums() {
      return new DecoderSums(model.bits(), model.width());
    }
  }

  /** Improves a partition's codes in place. */
  private static final class Update {
    final Decoder.Projector projector;
    final Codes codes;
    final DecoderSums sums;

    private final int[] rows;
    private final Codes before;
    private final CodeSolver solver;
    private final Matrix signs;

    Update(CodeStep step, Pass pass, Bundle state) {
      int bits = step.model.bits();
      double[] gram = step.model.decoder().gram();
      projector = step.model.decoder().projector(VectorBatch.ROWS);
      rows = pass.rows;
      codes = new Codes(state.longs(CODES), bits);
      before = new Codes(codes.data.clone(), bits);
      solver =
          step.enumerate
              ? new ExhaustiveSearch(gram, bits)
              : new CoordinateDescent(gram, bits, VectorBatch.ROWS);
      signs = new Matrix(VectorBatch.ROWS, bits);
      sums = pass.newSums();
    }

    void improve(Matrix targets, Matrix x, int from) {
      Matrix z = signs.top(x.rows);
      codes.gatherSigns(rows, from, z);
      solver.improve(targets, z);
      for (int row = 0; row < z.rows; row++) {
        codes.setSigns(rows[from + row], z.data, z.start(row));
      }
      sums.add(z, x);
    }

    double distanceTo(Codes other) {
      double distance = 0;
      for (int row : rows) {
        distance += codes.distance(row, other, row);
      }
      return distance;
    }

    Bundle report() {
      return new Bundle()
          .put(CODES, sums.toBundle(codes.select(rows)))
          .putNumber("flipped", distanceTo(before));
    }
  }
}

package org.auxin.bench;

import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import org.auxin.config.Settings;
import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.hashing.Codes;
import org.auxin.hashing.CoordinateDescent;
import org.auxin.hashing.Decoder;
import org.auxin.hashing.Encoder;
import org.auxin.hashing.Vectors;
import org.auxin.hashing.search.AsymmetricScan;
import org.auxin.hashing.search.HammingScan;
import org.auxin.math.Backend;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.GradientTransform;
import org.auxin.network.ParameterSlice;
import org.auxin.network.TransformState;
import org.auxin.network.optimizer.Adam;
import org.auxin.rounds.Bundle;
import org.auxin.search.VectorBatch;
import org.auxin.search.flat.Scan;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/**
 * The hot loops under JMH, on one thread and on generated data. Each score is operations in a
 * nanosecond or a microsecond, and each method says what its operation is.
 */
@BenchmarkMode(Mode.Throughput)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Fork(1)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 5, time = 1)
public class KernelsBenchmark {
  private static final int ORDER = 512;
  private static final int BITS = 64;
  private static final int CODES = 125_000;
  private static final int PARAMETERS = 235_146;

  /** Two square matrices and their product. */
  @State(Scope.Thread)
  public static class Product {
    final Matrix left = new Matrix(gaussians(ORDER * ORDER, 1), 0, ORDER, ORDER);
    final Matrix right = new Matrix(gaussians(ORDER * ORDER, 2), 0, ORDER, ORDER);
    final Matrix out = new Matrix(ORDER, ORDER);

    @Setup
    public void useOneThread() {
      Backend.get().useThreads(1);
    }
  }

  /** A trained model, the codes of stored vectors, and a batch of other vectors. */
  @State(Scope.Thread)
  public static class Hashing {
    Matrix batch;
    Scan hamming;
    Scan asymmetric;
    Decoder.Projector projector;
    CoordinateDescent sweeps;
    Matrix hashes;
    final Matrix codes = new Matrix(VectorBatch.ROWS, BITS);

    @Setup
    public void train() {
      Backend.get().useThreads(1);
      BinaryAutoencoder model =
          Vectors.generated(0, 5000, Sift.WIDTH)
              .train(Vectors.plan(BITS, "hashed", "linear", "itq", 2), 1)
              .model();
      Encoder encoder = new Encoder(model, VectorBatch.ROWS);
      Codes stored = encoder.encode(Vectors.generated(0, CODES, Sift.WIDTH).stored());
      batch =
          new VectorBatch(model.scaling(), VectorBatch.ROWS)
              .read(Vectors.generated(CODES, VectorBatch.ROWS, Sift.WIDTH).stored(), 0);
      hamming = new HammingScan(model, stored);
      asymmetric = new AsymmetricScan(model, stored);
      projector = model.decoder().projector(VectorBatch.ROWS);
      sweeps = new CoordinateDescent(model.decoder().gram(), BITS, VectorBatch.ROWS);
      hashes = encoder.signs(batch).copy();
      for (int i = 0; i < hashes.size(); i++) {
        hashes.data[i] = hashes.data[i] < 0 ? -1 : 1;
      }
    }
  }

  /** As many parameters as 256,128 has on MNIST. */
  @State(Scope.Thread)
  public static class Step {
    final float[] gradient = gaussians(PARAMETERS, 1);
    final float[] direction = new float[PARAMETERS];
    final TransformState.Step circumstances =
        new TransformState.Step(gaussians(PARAMETERS, 2), 1, 128, new Bundle());
    final TransformState adam =
        ((GradientTransform) Adam.ENTRY.create(Settings.DEFAULTS))
            .init(new ParameterSlice(0, PARAMETERS, List.of()), new Bundle());
  }

  /** Floating-point operations, so the score is in GFLOP/s. */
  @Benchmark
  @OperationsPerInvocation(2 * ORDER * ORDER * ORDER)
  public Matrix sgemm(Product state) {
    Blas.times(1, state.left, state.right, 0, state.out);
    return state.out;
  }

  /** Pairs of a query and a code, in a search for the top 100. */
  @Benchmark
  @OperationsPerInvocation(CODES * VectorBatch.ROWS)
  public long[][] hammingScan(Hashing state) {
    return state.hamming.nearest(state.batch, Sift.K);
  }

  /** As {@link #hammingScan}. */
  @Benchmark
  @OperationsPerInvocation(CODES * VectorBatch.ROWS)
  public long[][] asymmetricScan(Hashing state) {
    return state.asymmetric.nearest(state.batch, Sift.K);
  }

  /** Rows whose codes are improved from their hashes, with no penalty. */
  @Benchmark
  @OutputTimeUnit(TimeUnit.MICROSECONDS)
  @OperationsPerInvocation(VectorBatch.ROWS)
  public Matrix zStep(Hashing state) {
    state.codes.copyFrom(state.hashes);
    state.sweeps.improve(state.projector.targets(state.batch), state.codes);
    return state.codes;
  }

  /** Parameters stepped, with the copy of the gradient that a step overwrites. */
  @Benchmark
  @OperationsPerInvocation(PARAMETERS)
  public float[] adamStep(Step state) {
    System.arraycopy(state.gradient, 0, state.direction, 0, PARAMETERS);
    state.adam.update(state.direction, state.circumstances);
    return state.direction;
  }

  private static float[] gaussians(int count, long seed) {
    return Matrix.of(RandomStreams.gaussians(count, new SplittableRandom(seed)), 1, count).data;
  }
}

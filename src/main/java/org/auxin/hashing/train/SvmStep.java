package org.auxin.hashing.train;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.hashing.Codes;
import org.auxin.hashing.HashFunction;
import org.auxin.hashing.RbfKernel;
import org.auxin.hashing.SignKernels;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.rounds.SubmodelRing;
import org.auxin.search.VectorBatch;

/**
 * The encoder's half of the W step: one SVM for each bit learns to predict that bit of Z from x.
 * Groups of SVMs travel the ring and take minibatch steps on the hinge loss wherever they are.
 *
 * <p>Steps are taken in whitened feature space, so one step size suits all data, and shrink to zero
 * by the end of the journey.
 *
 * @param laps the times that the SVMs go round: the epochs, or 1 in the paper's two-round variant
 * @param passes their passes over a partition in one visit: 1, or the epochs in that variant
 * @param ridge the weight of half the squared norm of an SVM, measured in whitened space
 */
record SvmStep(
    BinaryAutoencoder model,
    Whitener whitener,
    HashSplit split,
    int round,
    int laps,
    int passes,
    float rate,
    float ridge)
    implements Serializable {

  /** Smaller groups would spend their time converting rows rather than multiplying them. */
  static final int MIN_BITS_IN_GROUP = 2;

  private static final int BATCH = VectorBatch.ROWS;

  HashFunction run(Runner<Shard> runner, int longestRing) {
    SubmodelRing ring = new SubmodelRing(RandomStreams.mix(split.seed(), round), laps, longestRing);
    List<Bundle> groups =
        ring.travel(runner, model.bits() / MIN_BITS_IN_GROUP, this::visit, SvmStep::average);
    Matrix weights = new Matrix(model.bits(), model.kernel().features());
    float[] biases = new float[model.bits()];
    int first = 0;
    for (Bundle group : groups) {
      int size = group.floats("biases").length;
      weights.slice(first, size).copyFrom(group.matrix("weights").transposed());
      System.arraycopy(group.floats("biases"), 0, biases, first, size);
      first += size;
    }
    return new HashFunction(weights, biases);
  }

  private Bundle visit(SubmodelRing.Visit visit, Bundle carried, Shard data, Bundle state) {
    int first = visit.first(model.bits());
    int size = visit.size(model.bits());
    if (visit.isFirst()) {
      carried.put("weights", model.hash().weights().slice(first, size).transposed());
      carried.put("biases", Arrays.copyOfRange(model.hash().biases(), first, first + size));
      carried.putCount("rows", 0);
    }
    Descent descent = new Descent(this, carried, first);
    Codes codes = new Codes(state.longs(CodeStep.CODES), model.bits());
    int[] order = split.training(data.training());
    carried.putCount("rows", carried.count("rows") + order.length);
    VectorBatch batch = new VectorBatch(model.scaling(), BATCH);
    RbfKernel.Expander features = model.kernel().expander(BATCH);
    for (int pass = 0; pass < passes; pass++) {
      RandomStreams.shuffle(
          order,
          RandomStreams.of(
              split.seed(), "svm", visit.place().partition(), round, visit.lap(), pass));
      double passesDone = ((double) visit.lap() * visit.hops() + visit.hop()) * passes + pass;
      for (int from = 0; from < order.length; from += BATCH) {
        double progress =
            (passesDone + (double) from / order.length) / ((double) laps * visit.hops() * passes);
        Matrix x = features.expand(batch.gather(data.training().rows(), order, from));
        descent.step(x, codes, order, from, (float) (rate * (1 - progress)));
      }
    }
    return carried;
  }

  /** Two copies of a group, from different rings, weighted by the rows that each has seen. */
  private static Bundle average(Bundle first, Bundle second) {
    long rows = first.count("rows") + second.count("rows");
    float share = (float) second.count("rows") / (float) Math.max(1, rows);
    for (String name : List.of("weights", "biases")) {
      float[] mean = first.floats(name);
      float[] other = second.floats(name);
      for (int i = 0; i < mean.length; i++) {
        mean[i] += share * (other[i] - mean[i]);
      }
    }
    return first.putCount("rows", rows);
  }

  /** The buffers of one visit. Each SVM is a column here, since BLAS is fastest that way round. */
  private static final class Descent {
    private final SvmStep settings;
    private final Matrix weights;
    private final Matrix biases;
    private final int firstBit;
    private final Codes labels;
    private final Matrix margins;
    private final Matrix signs;
    private final Matrix gradient;
    private final Matrix workspace;
    private final Matrix ones = new Matrix(BATCH, 1);

    Descent(SvmStep settings, Bundle carried, int firstBit) {
      this.settings = settings;
      this.firstBit = firstBit;
      weights = carried.matrix("weights");
      int bits = weights.columns;
      biases = new Matrix(carried.floats("biases"), 0, 1, bits);
      labels = new Codes(BATCH, settings.model.bits());
      margins = new Matrix(BATCH, bits);
      signs = new Matrix(BATCH, bits);
      gradient = new Matrix(weights.rows, bits);
      workspace = settings.whitener.workspace(bits);
      ones.fill(1);
    }

    void step(Matrix x, Codes codes, int[] order, int from, float rate) {
      margins.repeat(biases);
      Blas.times(1, x, weights, 1, margins.top(x.rows));
      codes.gather(order, from, x.rows, labels);
      for (int row = 0; row < x.rows; row++) {
        labels.getSigns(row, firstBit, signs.columns, signs.data, signs.start(row));
      }
      SignKernels.Chosen.KERNELS.keepViolators(signs.data, margins.data, 0);
      Matrix pulls = signs.top(x.rows);
      // A short last batch takes a step in proportion, so that every row counts alike.
      float perRow = rate / BATCH;
      Blas.transposedTimes(perRow, x, pulls, 0, gradient);
      settings.whitener.step(
          gradient, 1 - perRow * (float) x.rows * settings.ridge, weights, workspace);
      Blas.transposedTimes(perRow, ones.top(x.rows), pulls, 1, biases);
    }
  }
}

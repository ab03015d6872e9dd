package org.auxin.network.merge;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.auxin.layer.Sequential;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.network.Network;

/**
 * Accumulates the networks of one merge. It takes other networks one at a time, puts their units in
 * the order of its own ({@code P_j}), and averages: {@code W = sum share_j P_j W_j}, with shares
 * that sum to 1.
 *
 * <p>With Gram matrices, each linear layer is instead {@code (sum share_j G_j)^-1 sum share_j G_j
 * W_j} (Jin et al., "Dataless Knowledge Fusion by Merging Weights of Language Models"). A ridge
 * pulls it to the average, which so decides the directions that no rows take.
 */
public final class Merger {
  /** A share of the mean diagonal. With much less, the merge chases the noise of the samples. */
  static final double RIDGE = 0.1;

  private final Plan plan;
  private final PermutationGroups units;
  private final ActivationSample sample;
  private final MergeInput own;

  /** Sums of differences from the own weights, which keep a network merged with itself exact. */
  private final float[] shift;

  private final float[] gramShift;
  private final List<float[]> moments;
  private final List<float[]> grams;
  private final Optional<Repair> repair;
  private double distance;
  private int others;

  /**
   * The settings of a merge.
   *
   * @param unrelated whether the networks started from different weights; a Gram-weighted merge
   *     then matches activations first
   * @param repairs whether a {@link Repair} follows a merge by matching
   * @param ridge as a share of a Gram matrix's mean diagonal
   */
  public record Plan(
      Network network, MergeMethod merge, boolean unrelated, boolean repairs, double ridge)
      implements Serializable {
    /** A merge whose Gram matrices are measured on samples. */
    public Plan(Network network, MergeMethod merge, boolean unrelated, boolean repairs) {
      this(network, merge, unrelated, repairs, RIDGE);
    }

    /** A network as a party, whose Gram matrices count for so many rows. */
    public MergeInput party(
        float[] weights, List<float[]> moments, ActivationSample sample, double rows) {
      Sequential blocks = network.blocks();
      return new MergeInput(
          weights,
          moments,
          merge == MergeMethod.GRAM
              ? GramSums.measure(
                  blocks, new PermutationGroups(blocks).affines(), weights, sample, rows)
              : List.of());
    }
  }

  public Merger(Plan plan, ActivationSample sample, MergeInput own, double share) {
    this.plan = plan;
    this.sample = sample;
    this.own = own;
    units = new PermutationGroups(plan.network.blocks());
    shift = new float[own.weights().length];
    gramShift = new float[shift.length];
    moments = own.moments().stream().map(array -> new float[array.length]).toList();
    grams = own.grams().stream().map(array -> new float[array.length]).toList();
    boolean matches = plan.merge == MergeMethod.ACTIVATIONS || plan.merge == MergeMethod.WEIGHTS;
    repair =
        matches && plan.repairs && sample.isTelling()
            ? Optional.of(new Repair(plan.network.blocks(), units, sample))
            : Optional.empty();
    repair.ifPresent(it -> it.add(own.weights(), share));
    addAll((float) share, own.moments(), moments);
    addAll((float) share, own.grams(), grams);
  }

  public void add(MergeInput arrived, double share) {
    MergeInput other = aligned(arrived);
    repair.ifPresent(it -> it.add(other.weights(), share));
    float[] difference = other.weights().clone();
    Blas.axpy(difference.length, -1, own.weights(), 0, difference, 0);
    Blas.axpy(difference.length, (float) share, difference, 0, shift, 0);
    addAll((float) share, other.moments(), moments);
    addAll((float) share, other.grams(), grams);
    for (int i = 0; i < solved(); i++) {
      PermutationGroups.Affine layer = units.affines().get(i);
      new Gram(layer, other.grams().get(i))
          .multiply((float) share, layer.in(difference), layer.in(gramShift));
    }
    distance += Math.sqrt(squaredNorm(difference) / squaredNorm(own.weights()));
    others++;
  }

  /** The mean distance to the other networks, once aligned, relative to the own one's norm. */
  public double disagreement() {
    return distance / Math.max(1, others);
  }

  /** Ends the merge. The result's batch-norm statistics are stale. */
  public MergeInput finish() {
    for (int i = 0; i < solved() && others > 0; i++) {
      PermutationGroups.Affine layer = units.affines().get(i);
      Gram gram = new Gram(layer, grams.get(i));
      double[] ridges = gram.ridges(plan.ridge);
      // Otherwise no party has rows, or one has diverged, and the average stands.
      if (Arrays.stream(ridges).allMatch(ridge -> ridge > 0 && Double.isFinite(ridge))) {
        Matrix right = layer.in(gramShift);
        Matrix average = layer.in(shift);
        for (int row = 0; row < ridges.length; row++) {
          Blas.addRow((float) ridges[row], average, row, right, row);
        }
        average.copyFrom(gram.solve(ridges, right));
      }
    }
    Blas.axpy(shift.length, 1, own.weights(), 0, shift, 0);
    repair.filter(it -> others > 0).ifPresent(it -> it.apply(shift));
    return new MergeInput(shift, moments, grams);
  }

  /** The number of layers to solve. The other merges only add up any Gram matrices. */
  private int solved() {
    return plan.merge == MergeMethod.GRAM ? grams.size() : 0;
  }

  private MergeInput aligned(MergeInput other) {
    Matching matching = new Matching(plan.network.blocks(), units);
    if (plan.merge == MergeMethod.AVERAGE || (plan.merge == MergeMethod.GRAM && !plan.unrelated)) {
      return other;
    }
    int[][] order =
        plan.merge == MergeMethod.WEIGHTS
            ? matching.byWeights(own.weights(), other.weights())
            : matching.byActivations(own.weights(), other.weights(), sample);
    if (Arrays.deepEquals(order, units.identity())) {
      return other;
    }
    MergeInput moved = other.permuted(units, order);
    // Which units a rule's own parameters belong to is not known here, so the own ones stand.
    int from = plan.network.blocks().parameters();
    System.arraycopy(own.weights(), from, moved.weights(), from, shift.length - from);
    for (int i = 0; i < moments.size(); i++) {
      System.arraycopy(
          own.moments().get(i), from, moved.moments().get(i), from, shift.length - from);
    }
    return moved;
  }

  private double squaredNorm(float[] vector) {
    return units.affines().stream()
        .map(layer -> layer.in(vector))
        .mapToDouble(matrix -> new Matrix(vector, matrix.offset, 1, matrix.size()).squaredNorm(0))
        .sum();
  }

  private static void addAll(float share, List<float[]> arrays, List<float[]> sums) {
    for (int i = 0; i < sums.size(); i++) {
      Blas.axpy(sums.get(i).length, share, arrays.get(i), 0, sums.get(i), 0);
    }
  }
}

package org.auxin.network.merge;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.auxin.layer.BatchNorm;
import org.auxin.layer.Tape;
import org.auxin.layer.Trace;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.Scaling;
import org.auxin.network.TrainedNetwork;
import org.auxin.rounds.RowBlock;

/** Merges finished networks that have one architecture and one scaling. */
public final class SavedMerge {
  /** Kept matrices come from far more rows than a sample's, so they need less of a ridge. */
  private static final double KEPT_RIDGE = 0.01;

  private final List<Party> parties;
  private final Merger.Plan plan;
  private final Scaling scaling;
  private final boolean kept;

  /**
   * One of the networks.
   *
   * @param share its weight in the merge; all add up to 1
   * @param sample rows like those it was trained on; may be empty if all parties kept Gram matrices
   */
  public record Party(TrainedNetwork model, double share, KeptGrams grams, RowBlock sample) {}

  /**
   * The merged network.
   *
   * @param grams those of all rows, if every party kept its own
   * @param disagreement how far the others were from the first once aligned, relative to its norm
   */
  public record Merged(TrainedNetwork model, KeptGrams grams, double disagreement) {}

  private SavedMerge(List<Party> parties, MergeMethod merge, boolean unrelated) {
    this.parties = parties;
    kept = parties.stream().noneMatch(party -> party.grams.isEmpty());
    scaling = parties.get(0).model.scaling();
    plan =
        new Merger.Plan(
            parties.get(0).model.network(),
            merge,
            unrelated,
            true,
            kept ? KEPT_RIDGE : Merger.RIDGE);
  }

  /**
   * Merges into the first network's order of units. Ensembles are merged member by member, and a
   * smaller one goes round again.
   *
   * @param pooled rows of all samples, for matching and for batch-norm statistics
   * @param unrelated whether the networks started from different weights
   */
  public static Merged of(
      List<Party> parties, RowBlock pooled, MergeMethod merge, boolean unrelated) {
    return new SavedMerge(parties, merge, unrelated).merge(pooled);
  }

  private Merged merge(RowBlock pooled) {
    ActivationSample rows = whole(pooled);
    Optional<Distillation> distillation = distillation();
    int count =
        parties.stream().mapToInt(party -> party.model.members().size()).max().orElseThrow();
    List<TrainedNetwork> members = new ArrayList<>();
    List<List<float[]>> grams = new ArrayList<>();
    double disagreement = 0;
    for (int member = 0; member < count; member++) {
      List<MergeInput> inputs = inputs(member);
      Merger merger = new Merger(plan, rows, inputs.get(0), parties.get(0).share);
      for (int i = 1; i < parties.size(); i++) {
        merger.add(inputs.get(i), parties.get(i).share);
      }
      MergeInput merged = merger.finish();
      if (pooled.count() > 0) {
        rows.calibrate(plan.network().blocks(), merged.weights());
      } else if (plan.merge() == MergeMethod.GRAM) {
        calibrate(merged);
      }
      members.add(
          new TrainedNetwork(
              plan.network(),
              scaling,
              distillation
                  .map(
                      it ->
                          it.refined(
                              merged.weights(), inputs.stream().map(MergeInput::weights).toList()))
                  .orElse(merged.weights())));
      grams.add(merged.grams());
      disagreement += merger.disagreement() / count;
    }
    long total = parties.stream().mapToLong(party -> party.grams.rows()).sum();
    return new Merged(
        TrainedNetwork.of(members),
        kept ? new KeptGrams(total, grams) : KeptGrams.NONE,
        disagreement);
  }

  private List<MergeInput> inputs(int member) {
    return parties.stream().map(party -> input(party, member)).toList();
  }

  private MergeInput input(Party party, int member) {
    int own = member % party.model.members().size();
    float[] weights = party.model.member(own).weights();
    return kept
        ? new MergeInput(weights, List.of(), party.grams.members().get(own))
        : plan.party(weights, List.of(), whole(party.sample), 1);
  }

  /** It needs the whole Gram matrix of a dense first layer. */
  private Optional<Distillation> distillation() {
    if (!kept
        || plan.merge() != MergeMethod.GRAM
        || !Rewrite.takesOtherInputs(plan.network())
        || plan.network().inputs() > Gram.WIDEST) {
      return Optional.empty();
    }
    List<Gram> firsts =
        parties.stream()
            .map(
                party -> new Gram(plan.network().inputs() + 1, party.grams.members().get(0).get(0)))
            .toList();
    return Optional.of(
        new Distillation(
            plan.network(), firsts, parties.stream().mapToDouble(Party::share).toArray()));
  }

  /**
   * Sets the statistics of each batch norm that follows a linear layer {@code w} at once: the mean
   * is {@code 1'X w / n}, and the mean square {@code w'G w}. Any other keeps the parties' average.
   */
  private void calibrate(MergeInput merged) {
    List<PermutationGroups.Affine> layers =
        new PermutationGroups(plan.network().blocks()).affines();
    Tape tape = plan.network().blocks().trace(0);
    List<Trace> leaves = tape.leaves();
    for (int i = 0; i < layers.size() - 1; i++) {
      Trace next = leaves.get(leaves.indexOf(layers.get(i).on(tape)) + 1);
      Gram gram = new Gram(layers.get(i), merged.grams().get(i));
      if (next.layer() instanceof BatchNorm && gram.head == 0) {
        Matrix weights = layers.get(i).in(merged.weights());
        Matrix products = new Matrix(weights.rows, weights.columns);
        gram.multiply(1, weights, products);
        for (int unit = 0; unit < weights.columns; unit++) {
          double mean = products.get(weights.rows - 1, unit);
          double square = 0;
          for (int row = 0; row < weights.rows; row++) {
            square += (double) weights.get(row, unit) * products.get(row, unit);
          }
          merged.weights()[next.at() + 2 * weights.columns + unit] = (float) mean;
          merged.weights()[next.at() + 3 * weights.columns + unit] =
              (float) Math.max(0, square - mean * mean);
        }
      }
    }
  }

  private ActivationSample whole(RowBlock rows) {
    return new ActivationSample(rows, scaling, rows.count(), RandomStreams.of(0, "merge"));
  }
}

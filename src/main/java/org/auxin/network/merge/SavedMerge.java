package org.auxin.network.merge;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import org.auxin.layer.Dense;
import org.auxin.layer.Residual;
import org.auxin.layer.Sequential;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.Network;
import org.auxin.network.Scaling;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.Vocabulary;
import org.auxin.rounds.RowBlock;

/** Merges finished networks of one architecture, in equal shares. */
public final class SavedMerge {
  private SavedMerge() {}

  /**
   * The merged network, and how far the others were from the first once aligned with it.
   *
   * @param disagreement relative to the first one's norm
   */
  public record Merged(TrainedNetwork model, double disagreement) {}

  /**
   * Merges into the first network's order of units. Ensembles are merged member by member.
   *
   * @param samples for each network, rows like those it was trained on
   * @param pooled rows of all samples, for matching and for batch-norm statistics
   * @param unrelated whether the networks started from different weights
   */
  public static Merged of(
      List<TrainedNetwork> models,
      List<RowBlock> samples,
      RowBlock pooled,
      MergeMethod merge,
      boolean unrelated) {
    List<Merged> members = new ArrayList<>();
    for (int i = 0; i < models.get(0).members().size(); i++) {
      List<TrainedNetwork> alike =
          models.stream().map(model -> model.member(members.size())).toList();
      members.add(ofOneMember(alike, samples, pooled, merge, unrelated));
    }
    return new Merged(
        TrainedNetwork.of(members.stream().map(Merged::model).toList()),
        members.stream().mapToDouble(Merged::disagreement).average().orElseThrow());
  }

  private static Merged ofOneMember(
      List<TrainedNetwork> models,
      List<RowBlock> samples,
      RowBlock pooled,
      MergeMethod merge,
      boolean unrelated) {
    Network network = models.get(0).network();
    Scaling scaling = common(models.stream().map(TrainedNetwork::scaling).toList());
    Merger.Plan plan = new Merger.Plan(network, merge, unrelated, true);
    IntFunction<MergeInput> party =
        i ->
            plan.party(
                rescaled(models.get(i), scaling), List.of(), whole(samples.get(i), scaling), 1);
    ActivationSample all = whole(pooled, scaling);
    Merger merger = new Merger(plan, all, party.apply(0), 1.0 / models.size());
    for (int i = 1; i < models.size(); i++) {
      merger.add(party.apply(i), 1.0 / models.size());
    }
    float[] weights = merger.finish().weights();
    all.calibrate(network.blocks(), weights);
    return new Merged(new TrainedNetwork(network, scaling, weights), merger.disagreement());
  }

  /**
   * Weights that compute the same from rows scaled in another way. That is exact if the network
   * starts with a dense layer, and but for the padded border if with a convolution. A network that
   * starts otherwise has no layer to take up the difference.
   */
  static float[] rescaled(TrainedNetwork model, Scaling to) {
    Scaling from = model.scaling();
    float[] weights = model.weights().clone();
    Sequential blocks = model.network().blocks();
    PermutationGroups units = new PermutationGroups(blocks);
    PermutationGroups.Affine first = units.affines().get(0);
    if (first.at() == 0 && !(blocks.layers().get(0) instanceof Residual)) {
      Matrix layer = first.in(weights);
      int bias = layer.rows - 1;
      // After pooling, or in a kernel, a row stands for a channel, whose pixels are scaled alike.
      boolean byFeature = first.layer() instanceof Dense && bias == to.inputs();
      Scaling old = from.dense();
      Scaling common = to.dense();
      int words = to.inputs() - common.inputs();
      for (int row = words; row < bias; row++) {
        int i = byFeature ? row - words : row % blocks.input().channels();
        float offset = (common.means()[i] - old.means()[i]) * old.factors()[i];
        float ratio = common.factors()[i] == 0 ? 1 : old.factors()[i] / common.factors()[i];
        for (int unit = 0; unit < layer.columns; unit++) {
          layer.set(bias, unit, layer.get(bias, unit) + offset * layer.get(row, unit));
          layer.set(row, unit, ratio * layer.get(row, unit));
        }
      }
    }
    if (model.network().outputs() == 1) {
      Matrix layer = units.outputLayer().in(weights);
      for (int row = 0; row < layer.rows; row++) {
        double shift = row == layer.rows - 1 ? from.targetMean() - to.targetMean() : 0;
        layer.set(
            row,
            0,
            (float) ((layer.get(row, 0) * from.targetDeviation() + shift) / to.targetDeviation()));
      }
    }
    return weights;
  }

  /** The mean of the means, and the gentlest factor of those that see a feature at all. */
  private static Scaling common(List<Scaling> whole) {
    List<Scaling> scalings = whole.stream().map(Scaling::dense).toList();
    int width = scalings.get(0).means().length;
    float[] means = new float[width];
    float[] factors = new float[width];
    for (int feature = 0; feature < width; feature++) {
      int i = feature;
      means[i] = (float) scalings.stream().mapToDouble(s -> s.means()[i]).average().orElseThrow();
      factors[i] =
          (float)
              scalings.stream().mapToDouble(s -> s.factors()[i]).filter(f -> f > 0).min().orElse(0);
    }
    Scaling dense =
        new Scaling(
            scalings.get(0).encoding(),
            means,
            factors,
            whole.stream().mapToDouble(Scaling::targetMean).average().orElseThrow(),
            whole.stream().mapToDouble(Scaling::targetDeviation).average().orElseThrow());
    Vocabulary words = whole.get(0).sparse();
    return words == null ? dense : dense.with(words.with(dense));
  }

  private static ActivationSample whole(RowBlock rows, Scaling scaling) {
    return new ActivationSample(rows, scaling, rows.count(), RandomStreams.of(0, "merge"));
  }
}

package org.auxin.network.merge;

import java.util.List;
import java.util.stream.IntStream;
import org.auxin.layer.Shape;
import org.auxin.network.Network;
import org.auxin.network.Scaling;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.table.encode.FeatureMatch;

/** Rewrites models of the same features and classes for their common scaling. */
public final class Rewritten {
  private Rewritten() {}

  public static List<TrainedNetwork> alike(List<TrainedNetwork> models, TrainingConfig config) {
    Scaling first = models.get(0).scaling();
    Scaling common =
        CommonScaling.of(
            models.stream()
                .map(
                    model ->
                        new CommonScaling.Part(
                            model.scaling(), FeatureMatch.SAME, 1.0 / models.size()))
                .toList(),
            first.features(),
            first.dense().features(),
            false);
    int outputs = models.get(0).network().outputs();
    Rewrite rewrite =
        new Rewrite(
            Network.of(config, Shape.flat(common.inputs()), outputs),
            common,
            FeatureMatch.SAME,
            FeatureMatch.SAME,
            IntStream.range(0, outputs).toArray());
    return models.stream().map(model -> rewrite.of(model, 0)).toList();
  }
}

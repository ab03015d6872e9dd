package org.auxin.network.worker;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.auxin.layer.ParameterSpec;
import org.auxin.network.Batch;
import org.auxin.network.GradientRule;
import org.auxin.network.Learner;
import org.auxin.network.Network;
import org.auxin.network.rule.Backprop;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;

/** Measures, now and then, how far each weight matrix's update points from the true gradient. */
final class GradientAngles {
  private static final String NAME = "angle";
  private static final int EVERY_STEPS = 25;

  private final List<ParameterSpec> matrices;
  private final Learner exact;
  private final float[] truth;

  GradientAngles(Network network, long seed) {
    matrices =
        network.parameterSpecs().stream()
            .filter(spec -> spec.kind() == ParameterSpec.Kind.WEIGHT)
            .toList();
    exact =
        ((GradientRule) network.rule())
            .exact()
            .orElseGet(Backprop::new)
            .open(network, seed, new Bundle());
    truth = new float[network.parameters()];
  }

  /** Adds to the tally, for each matrix that has both, the angle in degrees and a count of 1. */
  void sample(long step, float[] weights, Batch batch, float[] update, Bundle tally) {
    if (step % EVERY_STEPS != 0) {
      return;
    }
    exact.learn(weights, batch.again(batch.pass()), truth);
    for (ParameterSpec spec : matrices) {
      double product = 0;
      double updateSquares = 0;
      double truthSquares = 0;
      for (int i = spec.offset(); i < spec.end(); i++) {
        product += (double) update[i] * truth[i];
        updateSquares += (double) update[i] * update[i];
        truthSquares += (double) truth[i] * truth[i];
      }
      if (updateSquares > 0 && truthSquares > 0) {
        double cosine =
            Math.max(-1, Math.min(1, product / Math.sqrt(updateSquares * truthSquares)));
        Collectives.add(
            tally,
            new Bundle()
                .put(
                    NAME + "/" + spec.name(), new double[] {Math.toDegrees(Math.acos(cosine)), 1}));
      }
    }
  }

  static Map<String, Double> means(Bundle tally) {
    Map<String, Double> means = new LinkedHashMap<>();
    Bundle sums = tally.part(NAME);
    sums.tensors()
        .keySet()
        .forEach(
            name -> means.put(NAME + "." + name, sums.doubles(name)[0] / sums.doubles(name)[1]));
    return means;
  }
}

package org.auxin.network;

import java.util.List;
import java.util.stream.IntStream;
import org.auxin.layer.Tape;
import org.auxin.rounds.Bundle;

/**
 * Transforms applied one after another, such as a preconditioner and then an optimizer. The chain
 * is a transform too. Each link has its own part of the state and of the statistics.
 */
public record TransformChain(List<GradientTransform> links) implements GradientTransform {
  @Override
  public TransformState init(ParameterSlice slice, Bundle state) {
    List<TransformState> states =
        IntStream.range(0, links.size())
            .mapToObj(i -> links.get(i).init(slice, state.part(key(i))))
            .toList();
    return new TransformState() {
      @Override
      public void update(float[] direction, Step step) {
        for (int i = 0; i < states.size(); i++) {
          Bundle own = step.statistics().part(key(i));
          states
              .get(i)
              .update(direction, new Step(step.weights(), step.rateFactor(), step.rows(), own));
        }
      }

      @Override
      public Bundle save() {
        Bundle saved = new Bundle();
        for (int i = 0; i < states.size(); i++) {
          saved.put(key(i), states.get(i).save());
        }
        return saved;
      }
    };
  }

  @Override
  public boolean needsWholeLayers() {
    return links.stream().anyMatch(GradientTransform::needsWholeLayers);
  }

  @Override
  public boolean readsTape() {
    return links.stream().anyMatch(GradientTransform::readsTape);
  }

  @Override
  public Bundle statistics(ParameterSlice slice, Tape tape, int batch) {
    Bundle statistics = new Bundle();
    for (int i = 0; i < links.size(); i++) {
      statistics.put(key(i), links.get(i).statistics(slice, tape, batch));
    }
    return statistics;
  }

  private static String key(int link) {
    return "link" + link;
  }
}

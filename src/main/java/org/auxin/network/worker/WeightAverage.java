package org.auxin.network.worker;

import java.util.Arrays;
import org.auxin.math.Blas;
import org.auxin.network.NetworkOptions;
import org.auxin.network.ParameterSlice;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;

/** The exponential moving average of one slice of the weights, which the model then holds. */
public final class WeightAverage {
  /** Early on, the average remembers only about one in this many of the steps so far. */
  private static final double WARM_UP = 10;

  private final double decay;
  private float[] average;

  public WeightAverage(TrainingPlan plan, Bundle state) {
    decay = plan.config().settings().get(NetworkOptions.AVERAGE);
    average = state.has("average") ? state.floats("average") : new float[0];
  }

  /** Takes in the weights that the steps from {@code first} to before {@code end} have led to. */
  public void update(float[] weights, ParameterSlice slice, long first, long end) {
    if (decay == 0) {
      return;
    }
    if (average.length == 0) {
      average = Arrays.copyOfRange(weights, slice.from(), slice.to());
      return;
    }
    double perStep = Math.min(decay, (double) end / ((double) end + WARM_UP));
    float keep = (float) Math.pow(perStep, (double) (end - first));
    Blas.scale(average.length, keep, average, 0);
    Blas.axpy(average.length, 1 - keep, weights, slice.from(), average, 0);
  }

  /** Adds the average to a report, or else the slice of the weights themselves. */
  public Bundle report(Bundle report, float[] weights, ParameterSlice slice) {
    return average.length == 0
        ? report.put("weights", weights, slice.from(), slice.length())
        : report.put("weights", average);
  }

  public Bundle save(Bundle state) {
    return average.length == 0 ? state : state.put("average", average);
  }
}

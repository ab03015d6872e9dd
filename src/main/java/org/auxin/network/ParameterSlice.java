package org.auxin.network;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;
import org.auxin.layer.ParameterSpec;
import org.auxin.math.Blas;
import org.auxin.rounds.Bundle;

/**
 * The range of the flat parameter vector that one worker updates.
 *
 * @param parameterSpecs the tensors that overlap it, with their offsets in the whole vector
 */
public record ParameterSlice(int from, int to, List<ParameterSpec> parameterSpecs) {
  public static final ParameterSlice NONE = new ParameterSlice(0, 0, List.of());

  private static final int CACHE_LINE = 16;

  public static ParameterSlice whole(List<ParameterSpec> parameterSpecs) {
    return new ParameterSlice(
        0, parameterSpecs.stream().mapToInt(ParameterSpec::size).sum(), parameterSpecs);
  }

  /**
   * Cuts the vector into nearly equal slices, some of which may be empty.
   *
   * @param wholeLayers cut only where a weight matrix starts
   */
  public static List<ParameterSlice> cut(
      List<ParameterSpec> parameterSpecs, int count, boolean wholeLayers) {
    int total = whole(parameterSpecs).to;
    List<ParameterSlice> slices = new ArrayList<>();
    int from = 0;
    for (int i = 1; i <= count; i++) {
      int even = (int) ((long) total * i / count) / CACHE_LINE * CACHE_LINE;
      int to = i == count ? total : wholeLayers ? nearestLayer(parameterSpecs, even) : even;
      slices.add(between(from, to, parameterSpecs));
      from = to;
    }
    return slices;
  }

  public int length() {
    return to - from;
  }

  /** One value for each parameter: the state's array of this name, or zeros at first. */
  public float[] perParameter(Bundle state, String name) {
    return state.has(name) ? state.floats(name) : new float[length()];
  }

  /** Adds a multiple of the weight matrices, but of no bias, to an array that covers the slice. */
  public void addWeights(float scale, float[] weights, float[] direction) {
    for (ParameterSpec spec : parameterSpecs) {
      if (scale != 0 && spec.kind() == ParameterSpec.Kind.WEIGHT) {
        int start = Math.max(from, spec.offset());
        Blas.axpy(Math.min(to, spec.end()) - start, scale, weights, start, direction, start - from);
      }
    }
  }

  /** Its layers, if it holds them whole: each weight matrix with its bias, and each batch norm. */
  public List<ParameterSlice> layers() {
    List<ParameterSlice> layers = new ArrayList<>();
    for (int i = 0; i < parameterSpecs.size(); i++) {
      ParameterSpec spec = parameterSpecs.get(i);
      if (spec.kind() != ParameterSpec.Kind.STATISTIC) {
        if (i + 1 < parameterSpecs.size()
            && parameterSpecs.get(i + 1).kind() == ParameterSpec.Kind.BIAS) {
          i++;
        }
        layers.add(between(spec.offset(), parameterSpecs.get(i).end(), parameterSpecs));
      }
    }
    return layers;
  }

  /** Multiplies each tensor's part of an array that covers the slice by a factor of its own. */
  public void scale(ToDoubleFunction<ParameterSpec> factors, float[] direction) {
    for (ParameterSpec spec : parameterSpecs) {
      float factor = (float) factors.applyAsDouble(spec);
      for (int i = Math.max(from, spec.offset()) - from, end = Math.min(to, spec.end()) - from;
          i < end;
          i++) {
        direction[i] *= factor;
      }
    }
  }

  public static ParameterSlice between(int from, int to, List<ParameterSpec> parameterSpecs) {
    return new ParameterSlice(
        from, to, parameterSpecs.stream().filter(s -> s.offset() < to && s.end() > from).toList());
  }

  private static int nearestLayer(List<ParameterSpec> parameterSpecs, int place) {
    return parameterSpecs.stream()
        .filter(spec -> spec.kind() == ParameterSpec.Kind.WEIGHT)
        .map(ParameterSpec::offset)
        .min(Comparator.comparingInt(offset -> Math.abs(offset - place)))
        .orElse(0);
  }
}

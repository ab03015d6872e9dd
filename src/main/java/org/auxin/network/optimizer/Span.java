package org.auxin.network.optimizer;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;
import org.auxin.math.Blas;
import org.auxin.network.layer.Linear;
import org.auxin.network.layer.Slot;
import org.auxin.network.layer.Tape;
import org.auxin.network.layer.Trace;
import org.auxin.rounds.Bundle;

/**
 * The stretch of the flat vector that one worker steps.
 *
 * @param slots the tensors that overlap it, with their offsets in the whole vector
 */
public record Span(int from, int to, List<Slot> slots) {
  private static final int CACHE_LINE = 16;

  public static Span whole(List<Slot> slots) {
    return new Span(0, slots.stream().mapToInt(Slot::size).sum(), slots);
  }

  /**
   * Cuts the vector into nearly equal spans, some of which may be empty.
   *
   * @param wholeLayers cut only where a weight matrix starts
   */
  public static List<Span> cut(List<Slot> slots, int count, boolean wholeLayers) {
    int total = whole(slots).to;
    List<Span> spans = new ArrayList<>();
    int from = 0;
    for (int i = 1; i <= count; i++) {
      int even = (int) ((long) total * i / count) / CACHE_LINE * CACHE_LINE;
      int to = i == count ? total : wholeLayers ? nearestLayer(slots, even) : even;
      spans.add(between(from, to, slots));
      from = to;
    }
    return spans;
  }

  public int length() {
    return to - from;
  }

  /** One value for each parameter: the state's array of this name, or zeros at first. */
  public float[] perParameter(Bundle state, String name) {
    return state.has(name) ? state.floats(name) : new float[length()];
  }

  /** Adds a multiple of the weight matrices, but of no bias, to an array that covers the span. */
  public void addWeights(float scale, float[] weights, float[] direction) {
    for (Slot slot : slots) {
      if (scale != 0 && slot.kind() == Slot.Kind.WEIGHT) {
        int start = Math.max(from, slot.offset());
        Blas.axpy(Math.min(to, slot.end()) - start, scale, weights, start, direction, start - from);
      }
    }
  }

  /** Its layers, if it holds them whole: each weight matrix with its bias, and each batch norm. */
  List<Span> layers() {
    List<Span> layers = new ArrayList<>();
    for (int i = 0; i < slots.size(); i++) {
      Slot slot = slots.get(i);
      if (slot.kind() != Slot.Kind.STATISTIC) {
        if (i + 1 < slots.size() && slots.get(i + 1).kind() == Slot.Kind.BIAS) {
          i++;
        }
        layers.add(between(slot.offset(), slots.get(i).end(), slots));
      }
    }
    return layers;
  }

  /** The traces of its linear layers that the last batch gave an error. */
  List<Trace> linearTraces(Tape tape) {
    return tape.leaves().stream()
        .filter(trace -> trace.layer() instanceof Linear && trace.at() >= from && trace.at() < to)
        .filter(trace -> trace.error().rows > 0 && trace.error().rows == trace.input().rows)
        .toList();
  }

  /** Multiplies each tensor's part of an array that covers the span by a factor of its own. */
  void scale(ToDoubleFunction<Slot> factors, float[] direction) {
    for (Slot slot : slots) {
      float factor = (float) factors.applyAsDouble(slot);
      for (int i = Math.max(from, slot.offset()) - from, end = Math.min(to, slot.end()) - from;
          i < end;
          i++) {
        direction[i] *= factor;
      }
    }
  }

  private static Span between(int from, int to, List<Slot> slots) {
    return new Span(
        from, to, slots.stream().filter(s -> s.offset() < to && s.end() > from).toList());
  }

  private static int nearestLayer(List<Slot> slots, int place) {
    return slots.stream()
        .filter(slot -> slot.kind() == Slot.Kind.WEIGHT)
        .map(Slot::offset)
        .min(Comparator.comparingInt(offset -> Math.abs(offset - place)))
        .orElse(0);
  }
}

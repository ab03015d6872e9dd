package org.auxin.network.layer;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/** Layers applied one after another, with their parameters side by side in the same order. */
public record Chain(List<Layer> layers) implements Layer {
  public Chain {
    layers = List.copyOf(layers);
  }

  public static Chain of(Layer... layers) {
    return new Chain(List.of(layers));
  }

  @Override
  public Shape input() {
    return layers.get(0).input();
  }

  @Override
  public Shape output() {
    return layers.get(layers.size() - 1).output();
  }

  @Override
  public int parameters() {
    return offset(layers.size());
  }

  /** Where a layer's parameters start among the chain's. */
  public int offset(int index) {
    int offset = 0;
    for (Layer layer : layers.subList(0, index)) {
      offset = Math.addExact(offset, layer.parameters());
    }
    return offset;
  }

  @Override
  public List<Slot> slots(String prefix, int at) {
    List<Slot> slots = new ArrayList<>();
    for (int i = 0; i < layers.size(); i++) {
      slots.addAll(layers.get(i).slots(prefix + i + ".", at + offset(i)));
    }
    return slots;
  }

  @Override
  public void initialise(float[] weights, int at, SplittableRandom random) {
    for (int i = 0; i < layers.size(); i++) {
      layers.get(i).initialise(weights, at + offset(i), random);
    }
  }

  @Override
  public Tape trace(int at) {
    return new Tape(this, at);
  }
}

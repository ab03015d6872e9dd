package org.auxin.layer;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/** Layers applied one after another, with their parameters side by side in the same order. */
public record Sequential(List<Layer> layers) implements Layer {
  public Sequential {
    layers = List.copyOf(layers);
  }

  public static Sequential of(Layer... layers) {
    return new Sequential(List.of(layers));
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
  public List<ParameterSpec> parameterSpecs(String prefix, int at) {
    List<ParameterSpec> parameterSpecs = new ArrayList<>();
    for (int i = 0; i < layers.size(); i++) {
      parameterSpecs.addAll(layers.get(i).parameterSpecs(prefix + i + ".", at + offset(i)));
    }
    return parameterSpecs;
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

  /** The blocks of a network up to its last hidden layer: all but the output layer. */
  public Sequential hidden() {
    List<Layer> hidden = new ArrayList<>(layers);
    List<Layer> last = ((Sequential) hidden.remove(layers.size() - 1)).layers();
    if (last.size() > 1) {
      hidden.add(new Sequential(last.subList(0, last.size() - 1)));
    }
    return new Sequential(hidden);
  }
}

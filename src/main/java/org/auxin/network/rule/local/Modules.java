package org.auxin.network.rule.local;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.layer.Dense;
import org.auxin.layer.Layer;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Pooling;
import org.auxin.layer.Sequential;
import org.auxin.layer.Shape;
import org.auxin.layer.StagePartitioner;

/**
 * A network's hidden blocks, cut into modules. Each module has a head that predicts the label from
 * its output: the last one's is the network's output block, and the others' are extra.
 *
 * @param cuts module m has the blocks from {@code cuts[m]} to just before {@code cuts[m + 1]}
 */
public record Modules(Sequential blocks, int[] cuts) {
  /** A head sees an image pooled until it is no higher or wider than this. */
  private static final int HEAD_SIDE = 4;

  /** Modules of about equal cost. */
  static Modules balanced(Sequential blocks, int count) {
    double[] costs = StagePartitioner.costs(blocks);
    return new Modules(
        blocks, StagePartitioner.balanced(Arrays.copyOf(costs, costs.length - 1), count, 1));
  }

  /** Modules of so many blocks each. */
  static Modules ofSize(Sequential blocks, int size) {
    int hidden = blocks.layers().size() - 1;
    return new Modules(
        blocks,
        IntStream.rangeClosed(0, (hidden - 1) / size + 1)
            .map(m -> (int) Math.min(hidden, (long) m * size))
            .toArray());
  }

  public int count() {
    return cuts.length - 1;
  }

  /** The first block of a module; after the last module, the end of the network. */
  public int start(int module) {
    return module == count() ? blocks.layers().size() : cuts[module];
  }

  /** The extra heads: those of all modules but the last. */
  public List<Layer> heads() {
    List<Layer> heads = new ArrayList<>();
    for (int module = 0; module < count() - 1; module++) {
      List<Layer> layers = new ArrayList<>();
      Shape shape = blocks.layers().get(cuts[module + 1] - 1).output();
      while (Math.min(shape.height(), shape.width()) > HEAD_SIDE) {
        layers.add(Pooling.halving(shape));
        shape = layers.get(layers.size() - 1).output();
      }
      layers.add(new Dense(shape, blocks.output().size(), 1));
      heads.add(new Sequential(layers));
    }
    return heads;
  }

  /** Whether a tensor, which is known by its name, belongs to a module or to its head. */
  boolean owns(int module, ParameterSpec spec) {
    String[] name = spec.name().split("\\.", 3);
    int index = Integer.parseInt(name[1]);
    return name[0].equals(LocalRule.HEADS)
        ? index == module
        : index >= start(module) && index < start(module + 1);
  }
}

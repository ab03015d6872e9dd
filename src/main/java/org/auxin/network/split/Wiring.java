package org.auxin.network.split;

import java.util.ArrayList;
import java.util.List;
import org.auxin.layer.Convolution;
import org.auxin.layer.Dense;
import org.auxin.layer.Dropout;
import org.auxin.layer.Layer;
import org.auxin.layer.Linear;
import org.auxin.layer.Residual;
import org.auxin.layer.Sequential;
import org.auxin.layer.Shape;
import org.auxin.math.Matrix;
import org.auxin.network.Refusal;

/**
 * A network as groups of units and the linear layers between them. A unit is a dense layer's output
 * or a convolution's channel. A residual stream is one group, which all its blocks write to. Group
 * 0 is the input: its features if a dense layer reads them first, and else its channels.
 */
final class Wiring {
  final List<Integer> sizes = new ArrayList<>();
  final List<Link> links = new ArrayList<>();

  /** The layers before the first linear one. */
  final List<Placed> leading = new ArrayList<>();

  /** The input, with one channel for each unit of group 0. */
  final Shape input;

  /** A layer, and where its parameters start. */
  record Placed(Layer layer, int at) {}

  /**
   * A linear layer from one group to another.
   *
   * @param opens whether its input is kept for a residual sum
   * @param closes whether that input is added to its output
   * @param following the layers up to the next linear one, which treat each unit alone
   */
  record Link(
      Linear layer,
      int at,
      int from,
      int to,
      boolean opens,
      boolean closes,
      List<Placed> following) {
    /**
     * The weights. Row r reads unit {@code r % units} of the group below, so a unit has a row for
     * each of its positions.
     */
    Matrix in(float[] weights) {
      return layer.matrix(weights, at);
    }

    /**
     * The number of things that can be pruned apart on the way to one unit: whole filters, or
     * weights.
     */
    int edgesPerUnit() {
      return layer instanceof Convolution ? layer.input().channels() : layer.fanIn();
    }
  }

  Wiring(Sequential blocks) {
    Layer first = blocks;
    while (first instanceof Sequential chain) {
      first = chain.layers().get(0);
    }
    input = first instanceof Dense ? Shape.flat(blocks.input().size()) : blocks.input();
    sizes.add(input.channels());
    walk(blocks, 0);
  }

  Link last() {
    return links.get(links.size() - 1);
  }

  private void walk(Layer layer, int at) {
    if (layer instanceof Sequential chain) {
      for (int i = 0; i < chain.layers().size(); i++) {
        walk(chain.layers().get(i), at + chain.offset(i));
      }
    } else if (layer instanceof Residual residual) {
      if (!isPlain(residual)) {
        throw Refusal.SPLIT_BLOCKS.exception();
      }
      int stream = current();
      Sequential branch = residual.branch();
      int end = branch.layers().size() - 1;
      link((Linear) branch.layers().get(0), at, true);
      for (int i = 1; i < end; i++) {
        walk(branch.layers().get(i), at + branch.offset(i));
      }
      links.add(
          new Link(
              (Linear) branch.layers().get(end),
              at + branch.offset(end),
              current(),
              stream,
              false,
              true,
              new ArrayList<>()));
    } else if (layer instanceof Linear linear) {
      link(linear, at, false);
    } else if (!(layer instanceof Dropout)) { // It does nothing in a prediction.
      (links.isEmpty() ? leading : last().following).add(new Placed(layer, at));
    }
  }

  /** Whether the block only adds the output of a linear layer to its input. */
  private static boolean isPlain(Residual block) {
    List<Layer> branch = block.branch().layers();
    return block.hasIdentityShortcut()
        && block.activation() == null
        && branch.size() > 1
        && branch.get(0) instanceof Linear
        && branch.get(branch.size() - 1) instanceof Linear
        && branch.stream().noneMatch(Residual.class::isInstance);
  }

  private void link(Linear layer, int at, boolean opens) {
    links.add(new Link(layer, at, current(), sizes.size(), opens, false, new ArrayList<>()));
    sizes.add(layer.output().channels());
  }

  private int current() {
    return links.isEmpty() ? 0 : last().to;
  }
}

package org.auxin.layer;

import java.util.ArrayList;
import java.util.List;
import org.auxin.error.UserException;
import org.auxin.layer.Architecture.Item;
import org.auxin.layer.Architecture.Kind;

/**
 * Turns items into blocks. A linear layer's activation comes after any batch norm and max pooling
 * that follow it; pooling first gives the same values from a quarter of the work.
 */
final class BlockBuilder {
  private static final int MAX_PARAMETERS = 100_000_000;
  private static final int WIDEST_LAYER = 10_000_000;

  private final Activation activation;
  private final List<Item> items;
  private final boolean splitsTies;
  private final List<Layer> blocks = new ArrayList<>();
  private final List<Layer> open = new ArrayList<>();
  private Shape shape;
  private boolean activationDue;
  private double parameters;

  BlockBuilder(Shape input, Activation activation, List<Item> items, boolean splitsTies) {
    this.splitsTies = splitsTies;
    this.shape = input;
    this.activation = activation;
    this.items = items;
  }

  Sequential finish(int outputs) {
    for (int i = 0; i < items.size(); i++) {
      add(items.get(i), i);
    }
    closeBlock();
    append(linear(new Item(Kind.DENSE, outputs, 0), 1));
    closeBlock();
    return new Sequential(blocks);
  }

  private void add(Item item, int index) {
    boolean pools = item.kind() == Kind.POOL || item.kind() == Kind.AVGPOOL;
    if (pools ? Math.min(shape.height(), shape.width()) < 2 : item.kind().hasKernel() && isFlat()) {
      throw UserException.of(
          "Layer %d of --layers needs an image, but its input is %s. Put convolutions and pooling"
              + " before dense layers, and pool no further than to one pixel.",
          index + 1, shape);
    }
    switch (item.kind()) {
      case DENSE, CONV -> startBlock(item);
      case RES, RESCONV -> addResidual(item);
      case BN -> append(new BatchNorm(shape));
      case POOL -> append(new Pooling(shape, false, splitsTies));
      case AVGPOOL -> {
        activate();
        append(new Pooling(shape, true));
      }
      case DROPOUT -> {
        activate();
        append(new Dropout(shape, item.size(), index));
      }
    }
  }

  private boolean isFlat() {
    return shape.positions() == 1;
  }

  private void startBlock(Item item) {
    closeBlock();
    append(linear(item, hiddenGain()));
    activationDue = true;
  }

  /** A plain layer goes first where the input has another width. */
  private void addResidual(Item item) {
    if (shape.channels() != (int) item.size() || (item.kind() == Kind.RES && !isFlat())) {
      startBlock(item);
    }
    closeBlock();
    // Branches start small, so that the output's variance does not grow with the depth.
    long depth = items.stream().filter(other -> other.kind() == item.kind()).count();
    Layer first = linear(item, hiddenGain());
    Layer last = linear(item, 0.5 / Math.sqrt((double) depth));
    blocks.add(new Residual(Sequential.of(first, new Nonlinearity(shape, activation), last)));
  }

  private double hiddenGain() {
    return activation == Activation.SIGMOID ? 2 : 1;
  }

  private Linear linear(Item item, double gain) {
    boolean convolves = item.kind().hasKernel();
    double fanIn =
        convolves ? (double) item.kernel() * item.kernel() * shape.channels() : shape.size();
    parameters += (fanIn + 1) * item.size();
    if (parameters > MAX_PARAMETERS
        || item.size() * (convolves ? shape.positions() : 1) > WIDEST_LAYER) {
      throw UserException.of(
          "The network is over the limit of %,d parameters, or of %,d units in a layer. Use"
              + " smaller --layers or fewer features.",
          MAX_PARAMETERS, WIDEST_LAYER);
    }
    return convolves
        ? new Convolution(shape, (int) item.size(), item.kernel(), gain)
        : new Dense(shape, (int) item.size(), gain);
  }

  private void append(Layer layer) {
    open.add(layer);
    shape = layer.output();
  }

  private void activate() {
    if (activationDue) {
      append(new Nonlinearity(shape, activation));
      activationDue = false;
    }
  }

  private void closeBlock() {
    activate();
    if (!open.isEmpty()) {
      blocks.add(new Sequential(open));
      open.clear();
    }
  }
}

package org.auxin.layer;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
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

  private final Shared shared;
  private final List<Item> items;
  private final boolean isArm;
  private final List<Layer> blocks = new ArrayList<>();
  private final List<Layer> open = new ArrayList<>();
  private Shape shape;
  private boolean flattened;
  private boolean activationDue;

  /** Whether the open layers begin with global pooling, and so lead into the next layer's block. */
  private boolean leading;

  /** What the builders of a network and of its residual blocks' arms have in common. */
  private static final class Shared {
    final Activation activation;
    final boolean splitsTies;
    final Convolution.Sums sums;
    double parameters;

    /** The place in the network's list of the item in hand. */
    int index;

    /** Dropout within a block takes its salt from here, below those of the network's own items. */
    int salt;

    Shared(Activation activation, boolean splitsTies, Convolution.Sums sums) {
      this.activation = activation;
      this.splitsTies = splitsTies;
      this.sums = sums;
    }
  }

  private BlockBuilder(Shared shared, List<Item> items, Shape input, boolean isArm) {
    this.shared = shared;
    this.items = items;
    this.isArm = isArm;
    shape = input;
  }

  static Sequential network(
      Architecture layers, Shape input, int outputs, Activation activation, boolean splitsTies) {
    Convolution.Sums sums =
        splitsTies
            ? Convolution.Sums.PLAIN
            : layers.isOfVersion4() ? Convolution.Sums.PLAIN_TO_PREDICT : Convolution.Sums.QUICKEST;
    BlockBuilder builder =
        new BlockBuilder(new Shared(activation, splitsTies, sums), layers.items(), input, false);
    builder.addAll();
    builder.startBlock(new Item(Kind.DENSE, outputs), 1);
    builder.activationDue = false;
    builder.closeBlock();
    return new Sequential(builder.blocks);
  }

  private void addAll() {
    for (int i = 0; i < items.size(); i++) {
      shared.index = isArm ? shared.index : i;
      // A block's sum has taken the activation that is named after it.
      if (i == 0 || !items.get(i).kind().namesActivation() || !activatesSum(items.get(i - 1))) {
        add(i);
      }
    }
  }

  private static boolean activatesSum(Item item) {
    return item.kind() == Kind.BLOCK || item.kind() == Kind.RESIDUAL;
  }

  private void add(int index) {
    Item item = items.get(index);
    requireImage(item);
    switch (item.kind()) {
      case DENSE, CONV -> startBlock(item, hiddenGain());
      case RES, RESCONV -> addPlainResidual(item);
      case BLOCK -> addResidual(basicBlock(item), index);
      case RESIDUAL -> addResidual(item, index);
      case BN -> append(new BatchNorm(shape));
      case POOL -> append(new Pooling(shape, item.window(), false, shared.splitsTies));
      case AVGPOOL -> {
        activate();
        append(new Pooling(shape, item.window(), true, false));
      }
      case GAP -> {
        activate();
        leading |= open.isEmpty();
        append(Pooling.global(shape));
      }
      case DROPOUT -> {
        activate();
        append(new Dropout(shape, item.size(), isArm ? --shared.salt : index));
      }
      case RELU, TANH, SIGMOID, LINEAR -> {
        activationDue = false;
        named(item).ifPresent(activation -> append(new Nonlinearity(shape, activation)));
      }
    }
  }

  private void requireImage(Item item) {
    if (item.kind().needsImages()
        && (flattened || (item.kind() != Kind.GAP && !item.window().fits(shape)))) {
      throw UserException.of(
          "Layer %d of --layers needs an image%s, but its input is %s. Put convolutions and pooling"
              + " before dense layers, and pool no further than to one pixel.",
          shared.index + 1, flattened ? "" : " that holds its window", shape);
    }
  }

  private static Optional<Activation> named(Item item) {
    return item.kind() == Kind.LINEAR
        ? Optional.empty()
        : Optional.of(Activation.valueOf(item.kind().name()));
  }

  private void startBlock(Item item, double gain) {
    if (!leading) {
      closeBlock();
    }
    leading = false;
    append(linear(item, gain));
    flattened = !item.kind().convolves();
    activationDue = true;
  }

  /** A plain layer goes first where the input has another width. */
  private void addPlainResidual(Item item) {
    if (shape.channels() != (int) item.size()
        || (item.kind() == Kind.RES && shape.positions() > 1)) {
      startBlock(item, hiddenGain());
    }
    closeBlock();
    // Branches start small, so that the output's variance does not grow with the depth.
    long depth = items.stream().filter(other -> other.kind() == item.kind()).count();
    Layer first = linear(item, hiddenGain());
    Layer last = linear(item, 0.5 / Math.sqrt((double) depth));
    blocks.add(
        new Residual(Sequential.of(first, new Nonlinearity(shape, shared.activation), last)));
  }

  /** Two normalised convolutions, beside a normalised projection if the shape changes. */
  private Item basicBlock(Item item) {
    Item norm = new Item(Kind.BN, 0);
    int stride = item.window().strideY();
    boolean projects = stride > 1 || shape.channels() != (int) item.size();
    return Item.residual(
        List.of(
            new Item(Kind.CONV, item.size(), item.window()),
            norm,
            new Item(Kind.CONV, item.size()),
            norm),
        projects
            ? List.of(new Item(Kind.CONV, item.size(), Window.same(1, stride)), norm)
            : List.of());
  }

  private void addResidual(Item item, int index) {
    closeBlock();
    BlockBuilder branch = arm(item.branch());
    BlockBuilder shortcut = arm(item.shortcut());
    if (branch.blocks.isEmpty() || !branch.shape.equals(shortcut.shape)) {
      throw UserException.of(
          "Layer %d of --layers adds a branch that gives %s to a shortcut that gives %s. Give it a"
              + " branch with layers, and a shortcut of the same shape, as in residual(conv32s2,conv32|conv32k1s2).",
          shared.index + 1, branch.shape, shortcut.shape);
    }
    Optional<Activation> activation =
        index + 1 < items.size() && items.get(index + 1).kind().namesActivation()
            ? named(items.get(index + 1))
            : Optional.of(shared.activation);
    blocks.add(new Residual(branch.chain(), shortcut.chain(), activation.orElse(null)));
    shape = branch.shape;
    flattened = branch.flattened;
  }

  /** The activation that would end an arm is left to the sum. */
  private BlockBuilder arm(List<Item> own) {
    BlockBuilder arm = new BlockBuilder(shared, own, shape, true);
    arm.flattened = flattened;
    arm.addAll();
    arm.activationDue = false;
    arm.closeBlock();
    return arm;
  }

  private Sequential chain() {
    return new Sequential(
        blocks.stream()
            .flatMap(
                block -> block instanceof Sequential own ? own.layers().stream() : Stream.of(block))
            .toList());
  }

  private double hiddenGain() {
    return shared.activation == Activation.SIGMOID ? 2 : 1;
  }

  private Linear linear(Item item, double gain) {
    boolean convolves = item.kind().convolves();
    double fanIn = convolves ? (double) item.window().cells() * shape.channels() : shape.size();
    shared.parameters += (fanIn + 1) * item.size();
    if (shared.parameters > MAX_PARAMETERS
        || item.size() * (convolves ? item.window().over(shape, 1).positions() : 1)
            > WIDEST_LAYER) {
      throw UserException.of(
          "The network is over the limit of %,d parameters, or of %,d units in a layer. Use"
              + " smaller --layers or fewer features.",
          MAX_PARAMETERS, WIDEST_LAYER);
    }
    return convolves
        ? new Convolution(shape, (int) item.size(), item.window(), gain, shared.sums)
        : new Dense(shape, (int) item.size(), gain);
  }

  private void append(Layer layer) {
    open.add(layer);
    shape = layer.output();
  }

  private void activate() {
    if (activationDue) {
      append(new Nonlinearity(shape, shared.activation));
      activationDue = false;
    }
  }

  private void closeBlock() {
    activate();
    leading = false;
    if (!open.isEmpty()) {
      blocks.add(new Sequential(open));
      open.clear();
    }
  }
}

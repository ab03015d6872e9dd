package org.auxin.layer;

import java.io.Serializable;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.error.UserException;

/** The hidden layers as users list them, such as {@code conv16,pool,8xres64,dropout0.2}. */
public record Architecture(List<Item> items) implements Serializable {
  /** The kinds of item, by the word that starts them. */
  public enum Kind {
    DENSE(""),
    CONV("conv"),
    RES("res"),
    RESCONV("resconv"),
    /** The basic block of He et al. (2016). */
    BLOCK("block"),
    /** Any sum of a branch and a shortcut. */
    RESIDUAL("residual"),
    POOL("pool"),
    AVGPOOL("avgpool"),
    GAP("gap"),
    BN("bn"),
    DROPOUT("dropout"),
    // These take the place of the activation that is due, or else add one.
    RELU("relu"),
    TANH("tanh"),
    SIGMOID("sigmoid"),
    LINEAR("linear");

    final String word;

    Kind(String word) {
      this.word = word;
    }

    public boolean needsImages() {
      return convolves() || pools() || this == GAP;
    }

    boolean convolves() {
      return this == CONV || this == RESCONV || this == BLOCK;
    }

    boolean pools() {
      return this == POOL || this == AVGPOOL;
    }

    /** Whether a number of units or filters follows the word. */
    boolean isSized() {
      return convolves() || this == DENSE || this == RES;
    }

    /** Whether it is a layer with weights, or a block of such layers. */
    public boolean hasUnits() {
      return isSized() || this == RESIDUAL;
    }

    public boolean isResidual() {
      return this == RES || this == RESCONV || this == BLOCK || this == RESIDUAL;
    }

    public boolean namesActivation() {
      return this == RELU || this == TANH || this == SIGMOID || this == LINEAR;
    }
  }

  /**
   * One layer.
   *
   * @param size the units, the filters or the share dropped
   * @param window that of a convolution or a pool; a block has only its stride
   * @param branch of a {@link Kind#RESIDUAL}, as is the shortcut
   */
  public record Item(Kind kind, double size, Window window, List<Item> branch, List<Item> shortcut)
      implements Serializable {
    public Item(Kind kind, double size, Window window) {
      this(kind, size, window, List.of(), List.of());
    }

    /** An item with the usual window of its kind. */
    public Item(Kind kind, double size) {
      this(kind, size, kind.pools() ? Window.HALVING : Window.same(3, 1));
    }

    public static Item residual(List<Item> branch, List<Item> shortcut) {
      return new Item(
          Kind.RESIDUAL, 0, Window.same(3, 1), List.copyOf(branch), List.copyOf(shortcut));
    }

    /** Itself, and the items within it. */
    Stream<Item> all() {
      return Stream.concat(
          Stream.of(this), Stream.concat(branch.stream(), shortcut.stream()).flatMap(Item::all));
    }

    /** Whether a model of format version 4 could hold it. */
    boolean isOfVersion4() {
      return switch (kind) {
        case DENSE, RES, BN, DROPOUT -> true;
        case CONV, RESCONV -> window.isCentred();
        case POOL, AVGPOOL -> window.equals(Window.HALVING);
        default -> false;
      };
    }
  }

  /** Reads a list; {@code none} stands for no hidden layer. */
  public static Architecture parse(String text) {
    return new Architecture(LayerSyntax.parse(text));
  }

  /** As {@link #parse}, for a caller that takes only some lists and words its own refusal. */
  public static Optional<Architecture> tryParse(String text) {
    try {
      return Optional.of(parse(text));
    } catch (UserException malformed) {
      return Optional.empty();
    }
  }

  /** The list as {@link #parse} reads it. */
  public String text() {
    return items.isEmpty() ? LayerSyntax.NONE : LayerSyntax.text(items);
  }

  /** Whether it has such a layer, alone or within a block. */
  public boolean has(Kind kind) {
    return kinds().anyMatch(own -> own == kind || (own == Kind.BLOCK && kind == Kind.BN));
  }

  public boolean hasResiduals() {
    return kinds().anyMatch(Kind::isResidual);
  }

  /** Whether it has He et al.'s blocks, or others that may change the shape. */
  public boolean isResNet() {
    return has(Kind.BLOCK) || has(Kind.RESIDUAL);
  }

  public boolean needsImages() {
    return kinds().anyMatch(Kind::needsImages);
  }

  /** Whether a model of format version 4 could hold all its layers. */
  public boolean isOfVersion4() {
    return items.stream().allMatch(Item::isOfVersion4);
  }

  private Stream<Kind> kinds() {
    return items.stream().flatMap(Item::all).map(Item::kind);
  }

  /**
   * The first layer that is not as in another list, in words such as {@code layer 2 is 64, not
   * 128}. Dropout has no weights, and does not count.
   */
  public Optional<String> differenceFrom(Architecture other) {
    List<String> own = texts();
    List<String> theirs = other.texts();
    return IntStream.range(0, Math.min(own.size(), theirs.size()))
        .filter(i -> !own.get(i).equals(theirs.get(i)))
        .mapToObj(i -> "layer " + (i + 1) + " is " + own.get(i) + ", not " + theirs.get(i))
        .findFirst();
  }

  private List<String> texts() {
    return Stream.concat(
            items.stream().filter(item -> item.kind != Kind.DROPOUT).map(LayerSyntax::text),
            Stream.of("the output"))
        .toList();
  }

  /**
   * The network as a chain of blocks, the last of which ends in the linear output layer. A block is
   * a {@link Residual}, or a {@link Sequential} of one linear layer and what follows it up to the
   * next.
   */
  public Sequential build(Shape input, int outputs, Activation activation) {
    return build(input, outputs, activation, false);
  }

  /** The same, with a choice of what {@link Pooling} does where maxima tie. */
  public Sequential build(Shape input, int outputs, Activation activation, boolean splitsTies) {
    return BlockBuilder.network(this, input, outputs, activation, splitsTies);
  }
}

package org.auxin.layer;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.error.UserException;
import org.jspecify.annotations.Nullable;

/** The hidden layers as users list them, such as {@code conv16,pool,8xres64,dropout0.2}. */
public record Architecture(List<Item> items) implements Serializable {
  private static final int MAX_ITEMS = 1000;
  private static final Pattern ITEM =
      Pattern.compile("(?:(\\d{1,9})x)?([a-z]*)(\\d{0,9}(?:\\.\\d+)?)(?:k(\\d{1,2}))?");

  /** The kinds of item, by the word that starts them. */
  public enum Kind {
    DENSE(""),
    CONV("conv"),
    RES("res"),
    RESCONV("resconv"),
    POOL("pool"),
    AVGPOOL("avgpool"),
    BN("bn"),
    DROPOUT("dropout");

    private final String word;

    Kind(String word) {
      this.word = word;
    }

    public boolean needsImages() {
      return hasKernel() || this == POOL || this == AVGPOOL;
    }

    boolean hasKernel() {
      return this == CONV || this == RESCONV;
    }

    public boolean hasUnits() {
      return hasKernel() || this == DENSE || this == RES;
    }
  }

  /** One layer. Its size is the units, the filters or the share dropped. */
  public record Item(Kind kind, double size, int kernel) implements Serializable {
    private String text() {
      return kind.word
          + (kind.hasUnits() ? String.valueOf((long) size) : "")
          + (kernel == 3 ? "" : "k" + kernel);
    }
  }

  /** Reads a list; {@code none} stands for no hidden layer. */
  public static Architecture parse(String text) {
    List<Item> items = new ArrayList<>();
    if (!text.strip().equalsIgnoreCase("none")) {
      for (String part : text.split(",", -1)) {
        Matcher match = ITEM.matcher(part.strip().toLowerCase(Locale.ROOT));
        Item item = match.matches() ? item(match) : null;
        int repeats = item == null || match.group(1) == null ? 1 : Integer.parseInt(match.group(1));
        if (item == null || repeats < 1) {
          throw UserException.of(
              "--layers cannot hold '%s'. List hidden layers with commas: 256 (dense), conv16,"
                  + " conv16k5 (odd kernel size), pool, avgpool, bn, dropout0.2, res64, resconv16,"
                  + " or 8xres64 to repeat one.",
              part.strip());
        }
        if (items.size() + repeats > MAX_ITEMS) {
          throw UserException.of("--layers lists more than %,d layers. List fewer.", MAX_ITEMS);
        }
        items.addAll(Collections.nCopies(repeats, item));
      }
    }
    return new Architecture(List.copyOf(items));
  }

  /** As {@link #parse}, for a caller that takes only some lists and words its own refusal. */
  public static Optional<Architecture> tryParse(String text) {
    try {
      return Optional.of(parse(text));
    } catch (UserException malformed) {
      return Optional.empty();
    }
  }

  public boolean has(Kind kind) {
    return items.stream().anyMatch(item -> item.kind == kind);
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
            items.stream().filter(item -> item.kind != Kind.DROPOUT).map(Item::text),
            Stream.of("the output"))
        .toList();
  }

  public boolean needsImages() {
    return items.stream().anyMatch(item -> item.kind.needsImages());
  }

  /**
   * The network as a chain of blocks, the last of them the linear output layer. A block is a {@link
   * Residual}, or a {@link Sequential} of one linear layer and what follows it up to the next.
   */
  public Sequential build(Shape input, int outputs, Activation activation) {
    return build(input, outputs, activation, false);
  }

  /** The same, with a choice of what {@link Pooling} does where maxima tie. */
  public Sequential build(Shape input, int outputs, Activation activation, boolean splitsTies) {
    return new BlockBuilder(input, activation, items, splitsTies).finish(outputs);
  }

  private static @Nullable Item item(Matcher match) {
    String number = match.group(3);
    double size = number.isEmpty() ? 0 : Double.parseDouble(number);
    int kernel = match.group(4) == null ? 3 : Integer.parseInt(match.group(4));
    for (Kind kind : Kind.values()) {
      boolean sized =
          kind.hasUnits()
              ? size >= 1 && !number.contains(".")
              : kind == Kind.DROPOUT ? !number.isEmpty() && size < 1 : number.isEmpty();
      boolean shaped = kind.hasKernel() ? kernel % 2 == 1 : match.group(4) == null;
      if (kind.word.equals(match.group(2)) && sized && shaped) {
        return new Item(kind, size, kernel);
      }
    }
    return null;
  }
}

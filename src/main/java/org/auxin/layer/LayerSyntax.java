package org.auxin.layer;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.auxin.error.UserException;
import org.auxin.layer.Architecture.Item;
import org.auxin.layer.Architecture.Kind;
import org.jspecify.annotations.Nullable;

/** Reads and writes the text of an {@link Architecture}. */
final class LayerSyntax {
  static final String NONE = "none";

  private static final int MAX_ITEMS = 1000;
  private static final int MAX_NESTING = 8;
  private static final Pattern REPEATED = Pattern.compile("(?s)(?:(\\d{1,9})x)?(.*)");
  private static final Pattern RESIDUAL = Pattern.compile("(?s)residual\\s*\\((.*)\\)");
  private static final Pattern RESNET = Pattern.compile("resnet-?(\\d{1,4})");
  private static final String NUMBERS = "(\\d{1,2}(?:x\\d{1,2}){0,3})";
  private static final Pattern PLAIN =
      Pattern.compile(
          Arrays.stream(Kind.values())
                  .map(kind -> kind.word)
                  .collect(Collectors.joining("|", "(", ")"))
              + "(\\d{0,9}(?:\\.\\d+)?)(?:k"
              + NUMBERS
              + ")?(?:s"
              + NUMBERS
              + ")?(?:p"
              + NUMBERS
              + ")?");

  private LayerSyntax() {}

  static List<Item> parse(String text) {
    return text.strip().equalsIgnoreCase(NONE) ? List.of() : list(text, 0);
  }

  static String text(List<Item> items) {
    return items.stream().map(LayerSyntax::text).collect(Collectors.joining(","));
  }

  static String text(Item item) {
    Kind kind = item.kind();
    if (kind == Kind.RESIDUAL) {
      String shortcut = item.shortcut().isEmpty() ? "" : "|" + text(item.shortcut());
      return kind.word + "(" + text(item.branch()) + shortcut + ")";
    }
    String size =
        kind.isSized()
            ? String.valueOf((long) item.size())
            : kind == Kind.DROPOUT ? BigDecimal.valueOf(item.size()).toPlainString() : "";
    Window own = item.window();
    int[] kernel = {own.height(), own.width()};
    int[] stride = {own.strideY(), own.strideX()};
    int[] none = {};
    Window usual = window(kind, kernel, none, none);
    return kind.word
        + size
        + (own.height() == usualSide(kind) && own.width() == own.height()
            ? ""
            : "k" + joined(kernel))
        + (own.strideY() == usual.strideY() && own.strideX() == usual.strideX()
            ? ""
            : "s" + joined(stride))
        + (own.equals(window(kind, kernel, stride, none))
            ? ""
            : "p" + joined(own.top(), own.left(), own.bottom(), own.right()));
  }

  /** Numbers that repeat are written once, as in 3 for 3x3. */
  private static String joined(int... numbers) {
    int half = numbers.length / 2;
    return half > 0 && Arrays.equals(numbers, 0, half, numbers, half, numbers.length)
        ? joined(Arrays.copyOf(numbers, half))
        : Arrays.stream(numbers).mapToObj(String::valueOf).collect(Collectors.joining("x"));
  }

  private static List<Item> list(String text, int depth) {
    List<Item> items = new ArrayList<>();
    long count = 0;
    for (String part : split(text, ',')) {
      Matcher repeated = REPEATED.matcher(part.strip().toLowerCase(Locale.ROOT));
      List<Item> once = repeated.matches() ? items(repeated.group(2), depth) : List.of();
      int repeats = repeated.group(1) == null ? 1 : Integer.parseInt(repeated.group(1));
      if (once.isEmpty() || repeats < 1) {
        throw UserException.of(
            "--layers cannot hold '%s'. List hidden layers with commas: 256 (dense), conv16,"
                + " conv16k5s2 (kernel and stride), pool, avgpool, gap, bn, dropout0.2, res64,"
                + " resconv16k5 (odd kernel size), block32, resnet20, or 8xres64 to repeat one.",
            part.strip());
      }
      count += repeats * once.stream().flatMap(Item::all).count();
      if (count > MAX_ITEMS) {
        throw UserException.of("--layers lists more than %,d layers. List fewer.", MAX_ITEMS);
      }
      Collections.nCopies(repeats, once).forEach(items::addAll);
    }
    return List.copyOf(items);
  }

  /** Cuts at the marks that no brackets enclose. */
  private static List<String> split(String text, char mark) {
    List<String> parts = new ArrayList<>();
    int from = 0;
    for (int i = 0, open = 0; i < text.length(); i++) {
      char letter = text.charAt(i);
      open += letter == '(' ? 1 : letter == ')' ? -1 : 0;
      if (letter == mark && open == 0) {
        parts.add(text.substring(from, i));
        from = i + 1;
      }
    }
    parts.add(text.substring(from));
    return parts;
  }

  /** The items that one part stands for; none if it is malformed. */
  private static List<Item> items(String part, int depth) {
    Matcher residual = RESIDUAL.matcher(part);
    if (residual.matches()) {
      List<String> arms = split(residual.group(1), '|');
      return arms.size() > 2 || depth == MAX_NESTING
          ? List.of()
          : List.of(
              Item.residual(
                  list(arms.get(0), depth + 1),
                  arms.size() == 1 ? List.of() : list(arms.get(1), depth + 1)));
    }
    Matcher resnet = RESNET.matcher(part);
    if (resnet.matches()) {
      return resnet(Integer.parseInt(resnet.group(1)));
    }
    Matcher plain = PLAIN.matcher(part);
    return !plain.matches()
        ? List.of()
        : Arrays.stream(Kind.values())
            .filter(kind -> kind != Kind.RESIDUAL && kind.word.equals(plain.group(1)))
            .flatMap(kind -> item(kind, plain).stream())
            .toList();
  }

  /** He et al.'s network for CIFAR: three sections of n blocks, and 6n + 2 layers in all. */
  private static List<Item> resnet(int layers) {
    if (layers < 8 || layers % 6 != 2) {
      throw UserException.of(
          "--layers has no resnet%d. The networks for small images are resnet8, resnet14, resnet20 and so on in"
              + " steps of 6. For a pretrained network of ImageNet, use 'auxin import'.",
          layers);
    }
    List<Item> items = new ArrayList<>(List.of(new Item(Kind.CONV, 16), new Item(Kind.BN, 0)));
    for (int filters = 16; filters <= 64; filters *= 2) {
      for (int block = 0; block < layers / 6; block++) {
        items.add(
            new Item(Kind.BLOCK, filters, Window.same(3, block == 0 && filters > 16 ? 2 : 1)));
      }
    }
    items.add(new Item(Kind.GAP, 0));
    return items;
  }

  private static Optional<Item> item(Kind kind, Matcher match) {
    String number = match.group(2);
    double size = number.isEmpty() ? 0 : Double.parseDouble(number);
    int[] kernel = numbers(match.group(3));
    int[] stride = numbers(match.group(4));
    int[] padding = numbers(match.group(5));
    boolean sized =
        kind.isSized()
            ? size >= 1 && !number.contains(".")
            : kind == Kind.DROPOUT ? !number.isEmpty() && size < 1 : number.isEmpty();
    if (!sized || !arePositivePair(kernel) || !arePositivePair(stride) || padding.length == 3) {
      return Optional.empty();
    }
    Window window = window(kind, kernel, stride, padding);
    boolean shaped =
        switch (kind) {
          case CONV -> true;
          case RESCONV -> window.isCentred();
          case BLOCK -> kernel.length + padding.length == 0 && stride.length < 2;
          // Each window of a pool must hold a pixel.
          case POOL, AVGPOOL ->
              Math.max(window.top(), window.bottom()) < window.height()
                  && Math.max(window.left(), window.right()) < window.width();
          default -> kernel.length + stride.length + padding.length == 0;
        };
    return shaped ? Optional.of(new Item(kind, size, window)) : Optional.empty();
  }

  /** By default a convolution keeps the size, and the windows of a pool lie side by side. */
  private static Window window(Kind kind, int[] kernel, int[] stride, int[] padding) {
    int height = at(kernel, 0, usualSide(kind));
    int width = at(kernel, 1, usualSide(kind));
    Window usual =
        kind.pools()
            ? Window.unpadded(height, width, at(stride, 0, height), at(stride, 1, width))
            : Window.same(height, width, at(stride, 0, 1), at(stride, 1, 1));
    return usual.padded(
        at(padding, 0, usual.top()),
        at(padding, 1, usual.left()),
        at(padding, 2, usual.bottom()),
        at(padding, 3, usual.right()));
  }

  private static int usualSide(Kind kind) {
    return kind.pools() ? 2 : 3;
  }

  private static int at(int[] numbers, int place, int fallback) {
    return numbers.length == 0 ? fallback : numbers[place % numbers.length];
  }

  private static boolean arePositivePair(int[] numbers) {
    return numbers.length <= 2 && Arrays.stream(numbers).allMatch(number -> number > 0);
  }

  private static int[] numbers(@Nullable String text) {
    return text == null
        ? new int[0]
        : Arrays.stream(text.split("x", -1)).mapToInt(Integer::parseInt).toArray();
  }
}

package org.auxin.input.image;

import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.auxin.config.InputOption;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.image.Picture;
import org.auxin.input.files.Notes;
import org.auxin.input.source.ReadOptions;
import org.auxin.layer.Shape;
import org.auxin.table.encode.InputSpec;

/** Decides the shape at which images are read. */
public final class ImageSize {
  /** So many images are looked at to choose a size. */
  static final int SAMPLE = 64;

  /** Images of one size keep it up to this many pixels. */
  private static final int MAX_KEPT = 128 * 128;

  private static final int MAX_CHOSEN_SIDE = 64;

  private ImageSize() {}

  /** The shape of a spec's rows, if they are pictures. */
  public static Optional<Shape> of(InputSpec spec) {
    return spec.image().map(axes -> new Shape(axes[0], axes[1], axes[2])).filter(Picture::canHave);
  }

  /** The spec of pictures of this shape. */
  public static InputSpec spec(Shape shape) {
    return new InputSpec(shape.size()).withRowShape(shape.axes());
  }

  /**
   * The spec of a network's rows, with their shape if it takes them as pictures, so that it can
   * read image files.
   */
  public static InputSpec named(InputSpec rows, Shape input) {
    return input.positions() == 1 || !Picture.canHave(input) || rows.indexBase().isPresent()
        ? rows
        : (rows.isEmpty() ? new InputSpec(input.size()) : rows).withRowShape(input.axes());
  }

  /** The options, in which the shape of a network's images is also that of reading them. */
  public static Settings asRead(Settings options) {
    return Shape.parse(options.asMap().getOrDefault("network.image", ""), 1)
        .filter(shape -> Picture.canHave(shape) && Math.max(shape.height(), shape.width()) < 1000)
        .map(shape -> options.over(Settings.DEFAULTS.with("input.image", shape)))
        .orElse(options);
  }

  /** The shape that the model takes, or else that {@code input.image} gives. */
  public static Optional<Shape> wanted(ReadOptions options) {
    Optional<Shape> named = options.get(InputOption.IMAGE).flatMap(text -> Shape.parse(text, 3));
    Optional<Shape> trained = of(options.spec());
    if (named.isPresent() && trained.isPresent() && !named.equals(trained)) {
      throw UserException.of(
          "input.image is %s, but the rows must be images of %s, to which they are resized. Leave it out.",
          named.get(), trained.get());
    }
    return trained.or(() -> named);
  }

  /** The wanted shape, or else one that suits a sample of the images' own, which it says. */
  static Shape chosen(String source, ReadOptions options, Supplier<List<Shape>> sample) {
    Shape shape = wanted(options).orElseGet(() -> suiting(source, sample.get()));
    if (!options.spec().isEmpty() && options.spec().width() != shape.size()) {
      throw UserException.of(
          "%s holds images, but the rows must have %,d features of no known shape. If those are pixels, give their shape by an option such as input.image=28x28x1.",
          source, options.spec().width());
    }
    return shape;
  }

  /** Resizes rows of bytes that have a shape of their own, if another is wanted, and says so. */
  public static Optional<Shape> other(String source, Shape own, ReadOptions options) {
    Optional<Shape> other = wanted(options).filter(shape -> !shape.equals(own));
    other.ifPresent(
        shape ->
            Notes.say("Resizing the images of " + source + " from " + own + " to " + shape + "."));
    return other;
  }

  private static Shape suiting(String source, List<Shape> sample) {
    Shape first = sample.get(0);
    boolean kept = first.positions() <= MAX_KEPT && sample.stream().allMatch(first::equals);
    double[] sides =
        sample.stream().mapToDouble(one -> Math.sqrt(one.positions())).sorted().toArray();
    int side = (int) Math.min(MAX_CHOSEN_SIDE, Math.round(sides[sides.length / 2]));
    Shape shape = kept ? first : new Shape(side, side, 3);
    Notes.say(
        "Reading the images of "
            + source
            + " as "
            + shape
            + (kept
                ? ", and stretching any of another size to that"
                : ", stretched from their own sizes")
            + "; the option input.image=HEIGHTxWIDTH chooses the size.");
    return shape;
  }
}

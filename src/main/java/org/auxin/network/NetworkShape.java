package org.auxin.network;

import java.io.Serializable;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.layer.Shape;

/**
 * What the data fixes about a network.
 *
 * @param outputs the number of classes, or 1 for regression
 */
public record NetworkShape(Shape input, int outputs) implements Serializable {
  private static final Pattern IMAGE =
      Pattern.compile("([1-9]\\d{0,4})x([1-9]\\d{0,4})(?:x([1-9]\\d{0,4}))?");

  /** Decides whether rows are images: by the settings, else the file, else the layers' need. */
  public static NetworkShape of(
      TrainingConfig config, int width, Optional<Shape> fileImage, int outputs) {
    Optional<Shape> image = statedImage(config.settings()).or(() -> fileImage);
    if (image.isEmpty() && !config.architecture().needsImages()) {
      return new NetworkShape(Shape.flat(width), outputs);
    }
    int side = (int) Math.round(Math.sqrt(width));
    Shape shape = image.orElse(new Shape(side, side, 1));
    if ((long) shape.height() * shape.width() * shape.channels() != width) {
      throw UserException.of(
          "Rows of %d features are not %s images. Give their shape with"
              + " --set network.image=HEIGHTxWIDTHxCHANNELS.",
          width, image.isPresent() ? shape : "square");
    }
    return new NetworkShape(shape, outputs);
  }

  public static Optional<Shape> statedImage(Settings settings) {
    String text = settings.get(NetworkOptions.IMAGE).toLowerCase(Locale.ROOT);
    if (text.equals("auto")) {
      return Optional.empty();
    }
    Matcher match = IMAGE.matcher(text);
    if (!match.matches()) {
      throw UserException.of(
          "network.image cannot be '%s': it is auto, or a shape such as 28x28 or 32x32x3.", text);
    }
    int channels = match.group(3) == null ? 1 : Integer.parseInt(match.group(3));
    return Optional.of(
        new Shape(Integer.parseInt(match.group(1)), Integer.parseInt(match.group(2)), channels));
  }
}

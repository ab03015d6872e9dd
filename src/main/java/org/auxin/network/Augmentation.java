package org.auxin.network;

import java.util.List;
import java.util.Locale;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.layer.Pass;
import org.auxin.layer.Shape;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;

/**
 * The flag {@code --augment}: random changes to the scaled images of a training batch. A row's
 * change follows from its id and the step's key alone, so it is the same on any partition and after
 * a resume.
 *
 * @param crops whether an image is shifted by up to an eighth of each side, which is a crop of it
 *     after padding with zeros; under the usual scaling those are the mean colour
 * @param flips whether half of the images are mirrored from left to right
 */
public record Augmentation(boolean crops, boolean flips) {
  public static final Option<String> OPTION =
      Option.text("augment", "", "random changes to training images: crop, flip, or both");

  private static final int SHIFT_DIVISOR = 8;
  private static final long STREAM = "augment".hashCode();

  /** The changes that the settings ask for. */
  public static Augmentation of(Settings settings) {
    List<String> words =
        List.of(settings.get(OPTION).toLowerCase(Locale.ROOT).strip().split("\\s*,\\s*", -1));
    if (!List.of("", "none", "crop", "flip").containsAll(words)) {
      throw UserException.of(
          "--augment cannot be '%s'. It is crop, flip, crop,flip or none.", settings.get(OPTION));
    }
    return new Augmentation(words.contains("crop"), words.contains("flip"));
  }

  public boolean isNone() {
    return !crops && !flips;
  }

  /** The one spelling of these changes. */
  public String text() {
    return crops && flips ? "crop,flip" : crops ? "crop" : flips ? "flip" : "none";
  }

  /** Changes the images of a training pass in place. */
  public void apply(Shape shape, Matrix images, Pass pass) {
    if (isNone()) {
      return;
    }
    Matrix original = new Matrix(1, shape.size());
    long key = RandomStreams.mix(pass.key(), STREAM);
    for (int row = 0; row < images.rows; row++) {
      long own = RandomStreams.mix(key, pass.ids()[row]);
      Matrix image = images.slice(row, 1);
      original.copyFrom(image);
      image.fill(0);
      move(
          shape,
          original.data,
          shift(shape.height(), own, 0),
          shift(shape.width(), own, 1),
          flips && RandomStreams.uniform(own, 2) < 0.5,
          image);
    }
  }

  private int shift(int side, long key, int axis) {
    int most = crops && side > 1 ? (side + SHIFT_DIVISOR - 1) / SHIFT_DIVISOR : 0;
    return (int) (RandomStreams.uniform(key, axis) * (2 * most + 1)) - most;
  }

  private static void move(
      Shape shape, float[] in, int down, int across, boolean mirrored, Matrix out) {
    int channels = shape.channels();
    int first = Math.max(0, across);
    int count = shape.width() - Math.abs(across);
    for (int y = Math.max(0, down); y < shape.height() + Math.min(0, down); y++) {
      int to = out.offset + (y * shape.width() + first) * channels;
      int line = (y - down) * shape.width();
      if (!mirrored) {
        System.arraycopy(in, (line + first - across) * channels, out.data, to, count * channels);
        continue;
      }
      int last = (line + shape.width() - 1 - first + across) * channels;
      for (int channel = 0; channel < channels; channel++) {
        for (int i = 0; i < count * channels; i += channels) {
          out.data[to + i + channel] = in[last - i + channel];
        }
      }
    }
  }
}

package org.auxin.image;

import com.twelvemonkeys.imageio.plugins.jpeg.JPEGImageReaderSpi;
import com.twelvemonkeys.imageio.stream.ByteArrayImageInputStream;
import java.awt.image.BufferedImage;
import java.awt.image.ColorModel;
import java.awt.image.ComponentColorModel;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import javax.imageio.ImageIO;
import javax.imageio.ImageReadParam;
import javax.imageio.ImageReader;
import javax.imageio.spi.ImageReaderSpi;
import javax.imageio.spi.ServiceRegistry;
import org.auxin.error.Io;
import org.auxin.error.UserException;
import org.auxin.layer.Shape;

/**
 * The bytes of an image file. Their content tells the format, whatever the file is called.
 *
 * @param name the file, for messages
 */
public record EncodedImage(String name, byte[] bytes) {
  /** Decoding takes up to eight bytes a pixel, so a file that declares more is refused. */
  private static final long MAX_PIXELS = 120_000_000;

  private static final int MAX_SIDE = 65_535;

  /** A picture of more pixels is thinned while it is decoded, if it is to be made far smaller. */
  private static final long WHOLE_PIXELS = 4_000_000;

  private static final int MIN_OVERSAMPLING = 4;
  private static final Pattern SUFFIX =
      Pattern.compile("(?is).*\\.(png|jpe?g|jpe|jfif|gif|bmp|webp|heic|heif|avif|tiff?)");

  /** Java's decoder only warns of these, and fills in the rest of the picture with grey. */
  private static final Pattern DAMAGE =
      Pattern.compile("(?i)truncated|premature end|bad huffman|instead of RST");

  /** The formats, by their first bytes. */
  private enum Format {
    JPEG("\377\330\377.*"),
    PNG("\211PNG\r\n\032\n.*"),
    GIF("GIF8[79]a.*"),
    BMP("BM.{4}\0{4}.*");

    private final Pattern signature;

    Format(String signature) {
      this.signature = Pattern.compile(signature, Pattern.DOTALL);
    }
  }

  /** It is set up at the first JPEG, and is never shown to the JVM's own list of readers. */
  private static final class Jpeg {
    static final ImageReaderSpi READERS = new JPEGImageReaderSpi();

    static {
      ServiceRegistry own = new ServiceRegistry(List.<Class<?>>of(ImageReaderSpi.class).iterator());
      ImageIO.getImageReadersByFormatName("jpeg")
          .forEachRemaining(
              reader -> {
                if (reader.getClass().getModule().isNamed()) {
                  own.registerServiceProvider(reader.getOriginatingProvider());
                }
              });
      own.registerServiceProvider(READERS);
    }

    private Jpeg() {}
  }

  /** Whether a file is named as an image, even if of a format that cannot be read. */
  public static boolean isNamedSo(String file) {
    return SUFFIX.matcher(file).matches();
  }

  /** Whether the bytes begin as an image file that can be read does. */
  public static boolean begins(byte[] bytes) {
    return format(bytes).isPresent();
  }

  /** The shape of the upright picture in colour, from the header alone. */
  public Shape shape() {
    return reading(
        (reader, orientation) ->
            orientation < 5
                ? new Shape(reader.getHeight(0), reader.getWidth(0), 3)
                : new Shape(reader.getWidth(0), reader.getHeight(0), 3));
  }

  /** The pixels of the upright picture, stretched to a shape. */
  public byte[] pixels(Shape target) {
    return reading(
            (reader, orientation) -> {
              ImageReadParam param = reader.getDefaultReadParam();
              int height = reader.getHeight(0);
              int width = reader.getWidth(0);
              int step =
                  Math.min(height, width)
                      / MIN_OVERSAMPLING
                      / Math.max(target.height(), target.width());
              if ((long) height * width > WHOLE_PIXELS && step > 1) {
                param.setSourceSubsampling(step, step, step / 2, step / 2);
              }
              return picture(reader.read(0, param)).upright(orientation);
            })
        .as(target)
        .pixels();
  }

  /** Work on a reader whose picture is of a size that can be decoded. */
  private interface Reading<T> {
    T apply(ImageReader reader, int orientation) throws IOException;
  }

  private <T> T reading(Reading<T> work) {
    Format format = format(bytes).orElseThrow(this::unknown);
    ImageReader reader =
        format == Format.JPEG
            ? Io.get(Jpeg.READERS::createReaderInstance)
            : ImageIO.getImageReadersByFormatName(format.name()).next();
    List<String> warnings = new ArrayList<>();
    reader.addIIOReadWarningListener((source, warning) -> warnings.add(warning));
    try {
      reader.setInput(new ByteArrayImageInputStream(bytes), true, true);
      int height = reader.getHeight(0);
      int width = reader.getWidth(0);
      if ((long) height * width > MAX_PIXELS || Math.max(height, width) > MAX_SIDE) {
        throw UserException.of(
            "%s declares %,d by %,d pixels, and the limit is %,d in all, or %,d a side. Shrink the image, or remove it.",
            name, width, height, MAX_PIXELS, MAX_SIDE);
      }
      boolean tagged = format == Format.JPEG || format == Format.PNG;
      T result = work.apply(reader, tagged ? Exif.orientation(bytes, format == Format.JPEG) : 1);
      for (String warning : warnings) {
        if (DAMAGE.matcher(warning).find()) {
          throw new IOException(warning);
        }
      }
      return result;
    } catch (UserException refusal) {
      throw refusal;
    } catch (IOException | RuntimeException damage) {
      // The bytes are in memory, so whatever a decoder throws is about them.
      throw UserException.of(
          "%s is a damaged or truncated %s file (%s). Copy it again, or remove it.",
          name, format, Objects.requireNonNullElse(damage.getMessage(), "it ends too soon"));
    } finally {
      reader.dispose();
    }
  }

  private UserException unknown() {
    return UserException.of(
        "%s is %s. Save it as PNG or JPEG, or remove it.",
        name, bytes.length == 0 ? "empty" : "no PNG, JPEG, GIF or BMP image");
  }

  private static Optional<Format> format(byte[] bytes) {
    String start = new String(bytes, 0, Math.min(bytes.length, 12), StandardCharsets.ISO_8859_1);
    return Arrays.stream(Format.values())
        .filter(kind -> kind.signature.matcher(start).matches())
        .findFirst();
  }

  /**
   * Grey and sRGB samples are taken as they are, since Java would brighten grey ones on the way.
   */
  private static Picture picture(BufferedImage image) {
    ColorModel model = image.getColorModel();
    boolean plain =
        model instanceof ComponentColorModel
            && (model.getNumColorComponents() == 1 || model.getColorSpace().isCS_sRGB());
    Shape shape =
        new Shape(image.getHeight(), image.getWidth(), plain ? model.getNumColorComponents() : 3);
    int channels = shape.channels();
    int bands = plain ? model.getNumComponents() : 1;
    int most = (1 << model.getComponentSize(0)) - 1;
    byte[] pixels = new byte[shape.size()];
    int[] row = new int[shape.width() * bands];
    for (int y = 0, to = 0; y < shape.height(); y++) {
      if (plain) {
        image.getRaster().getPixels(0, y, shape.width(), 1, row);
        for (int i = 0; most != 255 && i < row.length; i++) {
          row[i] = (row[i] * 255 + most / 2) / most;
        }
      } else {
        image.getRGB(0, y, shape.width(), 1, row, 0, row.length);
      }
      for (int at = 0; at < row.length; at += bands) {
        int alpha = !plain ? row[at] >>> 24 : bands > channels ? row[at + channels] : 255;
        for (int c = 0; c < channels; c++) {
          pixels[to++] =
              Picture.onWhite(plain ? row[at + c] : (row[at] >> (16 - 8 * c)) & 0xFF, alpha);
        }
      }
    }
    return new Picture(shape, pixels);
  }
}

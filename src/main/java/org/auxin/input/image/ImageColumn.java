package org.auxin.input.image;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF2;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.BinaryType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.image.EncodedImage;
import org.auxin.image.Picture;
import org.auxin.input.source.ReadOptions;
import org.auxin.layer.Shape;
import org.auxin.spark.rows.FeatureColumn;
import org.jspecify.annotations.Nullable;

/**
 * A DataFrame's column of images: that of Spark's {@code image} source, the bytes of image files as
 * {@code binaryFile} gives them, or the pixels of one of Auxin's readers.
 *
 * @param path the column that names each image's file, or empty
 */
public record ImageColumn(StructField field, String path) {
  private static final String IMAGE = "image";
  private static final String CONTENT = "content";
  private static final String PATH = "path";
  private static final List<String> SPARK_FIELDS =
      List.of("origin", "height", "width", "nChannels", "mode", "data");

  /**
   * The column of this name if it may hold images, or if there is no such column, the one in which
   * Spark's sources give them.
   */
  public static Optional<ImageColumn> in(StructType schema, String name) {
    boolean paths =
        schema.getFieldIndex(PATH).isDefined()
            && schema.apply(PATH).dataType() instanceof StringType;
    Predicate<StructField> wanted =
        schema.getFieldIndex(name).isDefined()
            ? field -> field.name().equals(name)
            : field ->
                field.name().equals(IMAGE)
                    ? isSparkImage(field.dataType())
                    : field.name().equals(CONTENT) && paths;
    return Arrays.stream(schema.fields())
        .filter(wanted)
        .filter(field -> isSparkImage(field.dataType()) || field.dataType() instanceof BinaryType)
        .findFirst()
        .map(field -> new ImageColumn(field, paths ? PATH : ""));
  }

  /** Whether a type is that of Spark's {@code image} source. */
  public static boolean isSparkImage(DataType type) {
    return type instanceof StructType struct && List.of(struct.fieldNames()).equals(SPARK_FIELDS);
  }

  /** The shape of its rows, if they are the pixels of one of Auxin's readers. */
  public Optional<Shape> decoded() {
    return ImageSize.of(FeatureColumn.specOf(field));
  }

  /** Whether it holds images, and not other bytes. Its first value may have to tell. */
  public boolean holdsImages(Dataset<?> data) {
    if (isSparkImage(field.dataType()) || !FeatureColumn.specOf(field).isEmpty()) {
      return isSparkImage(field.dataType()) || decoded().isPresent();
    }
    return holdsFiles()
        || data.select(value()).where(value().isNotNull()).takeAsList(1).stream()
            .anyMatch(row -> EncodedImage.begins(row.<byte[]>getAs(0)));
  }

  /** The shape that the options want, or else one that suits the first images. */
  public Shape shape(Dataset<?> data, ReadOptions options) {
    return decoded()
        .map(own -> ImageSize.wanted(options).orElse(own))
        .orElseGet(() -> ImageSize.chosen("column " + field.name(), options, () -> sample(data)));
  }

  /** The warning for pixels that a reader made smaller than a shape, which may have lost detail. */
  public Optional<String> enlargement(Shape shape) {
    return decoded()
        .filter(own -> own.positions() < shape.positions() || own.channels() < shape.channels())
        .map(
            own ->
                "The images were read as "
                    + own
                    + ", but the model takes "
                    + shape
                    + ". If their files hold more, read them for the model: by DataReader.readFor, or with like=model in Python.");
  }

  /** Each image's pixels in a shape. */
  public Column pixels(Shape shape) {
    Shape own = decoded().orElse(null);
    boolean files = holdsFiles();
    UDF2<@Nullable Object, String, byte @Nullable []> decode =
        (value, name) -> {
          if (!(value instanceof byte[] bytes)) {
            return value == null ? null : picture((Row) value).as(shape).pixels();
          }
          if (own != null && bytes.length == own.size()) {
            return new Picture(own, bytes).as(shape).pixels();
          }
          return files
              ? new EncodedImage(name, bytes).pixels(shape)
              : pixelsOrFile(bytes, name, shape);
        };
    return functions.udf(decode, DataTypes.BinaryType).apply(value(), name());
  }

  private Column value() {
    return FeatureColumn.named(field.name());
  }

  private boolean holdsFiles() {
    return field.name().equals(CONTENT) && !path.isEmpty();
  }

  /** Any other column may hold pixels, whose first bytes can look like a file's by chance. */
  private static byte[] pixelsOrFile(byte[] bytes, String name, Shape shape) {
    try {
      return EncodedImage.begins(bytes) ? new EncodedImage(name, bytes).pixels(shape) : bytes;
    } catch (UserException noFile) {
      if (bytes.length == shape.size()) {
        return bytes;
      }
      throw noFile;
    }
  }

  private Column name() {
    Column unknown = functions.lit("A value of column " + field.name());
    return path.isEmpty() ? unknown : functions.coalesce(FeatureColumn.named(path), unknown);
  }

  private List<Shape> sample(Dataset<?> data) {
    UDF2<Object, String, String> measure =
        (value, name) ->
            (value instanceof byte[] bytes
                    ? new EncodedImage(name, bytes).shape()
                    : picture((Row) value).shape().withChannels(3))
                .toString();
    List<Shape> shapes =
        data
            .where(value().isNotNull())
            .select(functions.udf(measure, DataTypes.StringType).apply(value(), name()))
            .takeAsList(ImageSize.SAMPLE)
            .stream()
            .flatMap(row -> Shape.parse(row.getString(0), 3).stream())
            .toList();
    if (shapes.isEmpty()) {
      throw UserException.of(
          "Column %s holds no images. Check the path and any filter.", field.name());
    }
    return shapes;
  }

  /** Spark's channels are grey, BGR or BGRA. */
  private static Picture picture(Row image) {
    int bands = image.getInt(3);
    byte[] data = image.getAs(5);
    if (image.getInt(1) < 1 || (long) image.getInt(1) * image.getInt(2) * bands != data.length) {
      throw UserException.of(
          "Spark could not decode %s. Remove it, or read the files with format(\"binaryFile\"), for Auxin to decode.",
          image.getString(0));
    }
    int channels = bands < 3 ? 1 : 3;
    Shape shape = new Shape(image.getInt(1), image.getInt(2), channels);
    byte[] pixels = new byte[shape.size()];
    for (int from = 0, to = 0; from < data.length; from += bands) {
      int alpha = bands > channels ? data[from + channels] & 0xFF : 255;
      for (int channel = channels - 1; channel >= 0; channel--) {
        pixels[to++] = Picture.onWhite(data[from + channel] & 0xFF, alpha);
      }
    }
    return new Picture(shape, pixels);
  }
}

package org.auxin.input.columnar;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.Audience;
import org.auxin.error.UserException;
import org.auxin.input.image.ImageColumn;
import org.auxin.input.image.ImageSize;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.layer.Shape;
import org.auxin.rounds.Progress;
import org.auxin.rounds.RowBlock;
import org.auxin.spark.Failures;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.RowBlocks;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.parse.VectorText;
import org.auxin.table.parse.Wording;
import org.jspecify.annotations.Nullable;

/**
 * The features of a DataFrame's rows: one of its columns, or the encoding of its plain columns.
 *
 * @param column what to select for the features
 * @param form how to read the selected values; an encoding has a name that no other column has
 */
public record FeatureSource(Column column, FeatureColumn form, boolean isEncoded) {
  /**
   * The features that a model with this spec takes: the column of vectors of that name, or else the
   * spec's plain columns.
   *
   * @param audience who will read of a bad field, which only a later job finds
   */
  public static FeatureSource of(
      InputSpec spec, StructType schema, String vectors, ReadOptions reading, Audience audience) {
    Optional<FeatureSource> images =
        ImageSize.of(spec)
            .flatMap(
                shape ->
                    ImageColumn.in(schema, vectors)
                        .filter(
                            column ->
                                column
                                    .decoded()
                                    .map(own -> !own.equals(shape))
                                    .orElse(FeatureColumn.specOf(column.field()).isEmpty()))
                        .map(column -> ofImages(column, shape, schema)));
    if (images.isPresent()) {
      return images.get();
    }
    // Vectors that a reader made come first, as do any for a model from before plain columns.
    boolean plain =
        spec.table().isPresent()
            && (!hasVectors(schema, vectors)
                || (spec.description().isPresent()
                    && FeatureColumn.specOf(schema.apply(vectors)).isEmpty()
                    && FrameTable.fits(schema, spec)));
    FeatureSource source =
        plain ? FrameTable.features(schema, spec, reading, audience) : ofVectors(schema, vectors);
    if (source.form.spec().numbersFeaturesUnlike(spec)) {
      throw new UserException(
          "These rows come from a LIBSVM file with another width or first index than the model's. Read it for the model: by DataReader.readFor, or with like=model in Python.");
    }
    return source;
  }

  /**
   * The vectors of rows without labels: those of a column, or those that the command line would
   * make of a table that Auxin read. The column of ids is no feature.
   */
  public static FeatureSource unlabelled(
      Dataset<?> data, String vectors, String ids, Progress progress) {
    return unlabelled(data, vectors, List.of(ids), progress);
  }

  /** The same, where several columns have other uses. */
  public static FeatureSource unlabelled(
      Dataset<?> data, String vectors, List<String> others, Progress progress) {
    if (!isBareTable(data.schema())) {
      FeatureColumn column = FeatureColumn.of(data.schema(), vectors);
      return new FeatureSource(column.column(), column, false);
    }
    List<String> columns =
        Arrays.stream(data.schema().fields())
            .filter(
                field ->
                    Columns.markOf(field).isPresent()
                        && others.stream().noneMatch(field.name()::equalsIgnoreCase))
            .map(StructField::name)
            .toList();
    InputSpec spec = FrameTable.learn(data, columns, ReadOptions.defaults()).spec();
    progress.note(
        String.format(
            Locale.ROOT,
            "Making vectors of %,d features from %s.",
            spec.width(),
            Wording.quoted(spec.columns())));
    spec.description().ifPresent(found -> found.warnings().forEach(progress::warn));
    return FrameTable.features(data.schema(), spec, ReadOptions.defaults(), Audience.ofCaller());
  }

  /** Whether the rows are a table that Auxin read, with no column of vectors. */
  public static boolean isBareTable(StructType schema) {
    return Arrays.stream(schema.fields()).anyMatch(field -> Columns.markOf(field).isPresent())
        && Arrays.stream(schema.fields()).noneMatch(FeatureColumn::holdsVectors);
  }

  public static boolean hasVectors(StructType schema, String name) {
    return schema.getFieldIndex(name).isDefined() && FeatureColumn.holdsVectors(schema.apply(name));
  }

  /** The pixels of a column of images, in a shape. */
  public static FeatureSource ofImages(ImageColumn images, Shape shape, StructType schema) {
    return new FeatureSource(
        images.pixels(shape),
        new FeatureColumn(
            FeatureColumn.unusedName(schema, "pixels"),
            FeatureColumn.Form.BYTES,
            ImageSize.spec(shape)),
        true);
  }

  /** A column that holds vectors already, or lists of numbers as text, as a file's column may. */
  private static FeatureSource ofVectors(StructType schema, String name) {
    if (!(FeatureColumn.field(schema, name).dataType() instanceof StringType)) {
      FeatureColumn vectors = FeatureColumn.of(schema, name);
      return new FeatureSource(vectors.column(), vectors, false);
    }
    UDF1<@Nullable String, float @Nullable []> parse =
        text -> {
          float[] values = text == null ? null : VectorText.parse(text);
          if (text != null && values == null) {
            throw UserException.of(
                "Column %s holds '%.40s', but the model takes vectors. Write them as in [0.5, 1.5], or give ML Vectors or arrays.",
                name, text);
          }
          return values;
        };
    return new FeatureSource(
        functions.udf(parse, Columns.FLOATS).apply(FeatureColumn.named(name)),
        new FeatureColumn(
            FeatureColumn.unusedName(schema, name), FeatureColumn.Form.ARRAY, InputSpec.NONE),
        true);
  }

  /** Pieces of a few thousand rows of this width, named by their positions. */
  public JavaRDD<RowBlock> read(Dataset<?> data, int width) {
    return RowBlocks.read(addTo(data), form, width);
  }

  /** The width of the rows, which must be there. */
  public int width(Dataset<?> data) {
    return Failures.unwrapped(() -> RowBlocks.width(addTo(data), form));
  }

  /** The rows with a column that {@link #form} describes. */
  public Dataset<?> addTo(Dataset<?> data) {
    return isEncoded ? data.select(functions.col("*"), named(form.name())) : data;
  }

  /** The features under this name, with the layout as their metadata. */
  public Column named(String name) {
    return column.as(name, FeatureColumn.metadataOf(form.spec()));
  }
}

package org.auxin.job;

import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.Audience;
import org.auxin.config.Settings;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.input.columnar.FrameDrift;
import org.auxin.input.image.ImageColumn;
import org.auxin.input.image.ImageSize;
import org.auxin.input.source.ReadOptions;
import org.auxin.rounds.Progress;
import org.auxin.spark.BlasCheck;
import org.auxin.table.encode.InputSpec;

/**
 * A trained model's way to its features in a DataFrame.
 *
 * @param vectors the column to look for them in, before any plain columns
 * @param options the {@code input.*} options among these say how to read plain columns
 */
public record ModelInput(InputSpec spec, String vectors, Settings options, Progress progress) {
  /** Refuses a schema that has neither the vectors nor the plain columns. */
  public FeatureSource in(StructType schema) {
    return FeatureSource.of(spec, schema, vectors, reading(), Audience.ofCaller());
  }

  /**
   * As {@link #in}, with a warning for each column whose first rows are unlike training's, and for
   * a slow BLAS.
   */
  public FeatureSource checked(Dataset<?> data) {
    BlasCheck.warn(data.sparkSession().sparkContext(), progress);
    FeatureSource source = in(data.schema());
    if (source.isEncoded() && source.form().spec().table().isPresent()) {
      FrameDrift.check(data, spec, reading(), progress);
    }
    ImageSize.of(spec)
        .flatMap(
            shape ->
                ImageColumn.in(data.schema(), vectors).flatMap(images -> images.enlargement(shape)))
        .ifPresent(progress::warn);
    return source;
  }

  /** A model gives every row a result, so it drops none even if its training did. */
  public ReadOptions reading() {
    ReadOptions reading = ReadOptions.of(options);
    return reading.dropsRows() ? reading.with("missing", "refuse") : reading;
  }
}

package org.auxin.ml;

import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Settings;
import org.auxin.input.Inputs;
import org.auxin.input.source.ReadOptions;
import org.auxin.spark.SparkVersion;
import org.auxin.table.encode.InputSpec;

/**
 * Reads any file, folder, glob or table that the command line reads. A table gives its plain
 * columns, each with the type that its fields show. Files of vectors, images or LIBSVM rows give
 * {@code position}, {@code id}, {@code features} and any {@code label}.
 */
public final class DataReader {
  private DataReader() {}

  /**
   * Reads the rows, and finds the format, the dialect and the character set by itself.
   *
   * @param options what the file leaves open, such as {@code input.delimiter=;}
   */
  public static Dataset<Row> read(SparkSession spark, String path, String... options) {
    return read(spark, path, InputSpec.NONE, options);
  }

  /**
   * As {@link #read}, for a trained model: a LIBSVM file then gets the width and the first index of
   * training.
   */
  public static Dataset<Row> readFor(
      AuxinModel<?> model, SparkSession spark, String path, String... options) {
    return read(spark, path, model.stored.spec(), options);
  }

  private static Dataset<Row> read(
      SparkSession spark, String path, InputSpec spec, String[] options) {
    SparkVersion.check();
    return new CallerMessages(List.of())
        .call(
            () -> {
              Settings given = Settings.parse(options);
              ReadOptions reading = ReadOptions.defaults().like(spec);
              for (Map.Entry<String, String> option : given.asMap().entrySet()) {
                reading = reading.with(option.getKey(), option.getValue());
              }
              return Inputs.columns(spark, path, reading);
            });
  }
}

package org.auxin.job;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.FlagSpelling;
import org.auxin.config.InputOption;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.input.columnar.FrameTable;
import org.auxin.input.source.ReadOptions;
import org.auxin.rounds.Progress;
import org.auxin.table.encode.DataDescription;

/**
 * Where a fit finds its features: in a column of vectors, or else in plain columns.
 *
 * @param inputs the plain columns that the user named; if none, all that have no other use
 * @param others the columns with a use of their own, such as the label
 */
public record FeatureRequest(ColumnName vectors, List<String> inputs, List<String> others) {
  /** A column that has the default name and holds no vectors is a plain one. */
  public boolean takesVectors(StructType schema) {
    return inputs.isEmpty()
        && (vectors.isGiven() || FeatureSource.hasVectors(schema, vectors.name()));
  }

  public List<String> plainColumns(StructType schema) {
    return inputs.isEmpty()
        ? Arrays.stream(schema.fieldNames()).filter(name -> !others.contains(name)).toList()
        : inputs;
  }

  /**
   * Refuses options about columns for rows that come as vectors. The decimal mark also holds for
   * labels and weights.
   */
  public void refuseReadingOptions(Settings options, String remedy) {
    if (InputOption.among(options).asMap().keySet().stream()
        .anyMatch(key -> InputOption.named(key) != InputOption.DECIMAL)) {
      throw UserException.of(
          "The input.* options apply to plain columns, but column %s holds vectors. %s",
          vectors.name(), remedy);
    }
  }

  /**
   * Finds the encoding of the plain columns, and says what was understood. The label may be empty.
   */
  public FrameTable.Learnt learn(
      Dataset<?> data, String label, boolean regresses, ReadOptions reading, Progress progress) {
    FrameTable.Learnt learnt =
        FrameTable.learn(
            data,
            Stream.concat(
                    plainColumns(data.schema()).stream(),
                    Stream.of(label).filter(name -> !name.isEmpty()))
                .toList(),
            reading
                .labels(ReadOptions.LabelUse.OPTIONAL)
                .label(label.isEmpty() ? null : label)
                .numericLabel(regresses)
                .keeping(inputs));
    learnt.spec().description().ifPresent(found -> tell(found, progress));
    return learnt;
  }

  /** Says how to keep each column that is left out unasked, too. */
  private static void tell(DataDescription description, Progress progress) {
    description.facts().forEach((name, value) -> progress.note(name + ": " + value));
    String more = "";
    for (DataDescription.Column column : description.columns()) {
      if (column.isLeftOutUnasked()) {
        progress.warn(
            String.format(
                "Column '%s' is left out (%s). To keep it, use %s%s.",
                column.name, column.detail, FlagSpelling.set("input.keep", column.name), more));
        more = ", with commas between the names of several";
      } else {
        progress.note(column.name + ": " + column.kind + ", " + column.detail);
      }
    }
    description.warnings().forEach(progress::warn);
  }
}

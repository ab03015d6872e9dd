package org.auxin.input.columnar;

import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.hadoop.metadata.FileMetaData;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimeLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimeUnit;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimestampLogicalTypeAnnotation;
import org.apache.parquet.schema.Type;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.MetadataBuilder;
import org.auxin.input.files.Notes;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.table.encode.ColumnKind;
import org.auxin.table.encode.ExtraColumn;
import org.auxin.table.parse.Header;
import org.jspecify.annotations.Nullable;

/**
 * Restores the times and lengths of time that Spark reads from Parquet only as whole numbers, or
 * without their zone.
 */
record ParquetTimes(FileMetaData footer, ReadOptions options) {
  static boolean isTimeOfDay(Type field) {
    return field.getLogicalTypeAnnotation() instanceof TimeLogicalTypeAnnotation time
        && time.getUnit() == TimeUnit.MICROS;
  }

  /**
   * For each column of times in nanoseconds, whether it holds instants and not a clock's readings.
   */
  static Map<String, Boolean> nanosecondColumns(FileMetaData footer) {
    Map<String, Boolean> columns = new HashMap<>();
    for (ColumnDescriptor column : footer.getSchema().getColumns()) {
      if (column.getPrimitiveType().getLogicalTypeAnnotation()
              instanceof TimestampLogicalTypeAnnotation time
          && time.getUnit() == TimeUnit.NANOS) {
        columns.put(String.join(".", column.getPath()), time.isAdjustedToUTC());
      }
    }
    return columns;
  }

  /** The step that restores any column of these files. */
  UnaryOperator<TypedColumn> restorer() {
    ArrowTypes arrow = ArrowTypes.of(footer);
    Map<String, Boolean> nanoseconds = nanosecondColumns(footer);
    return column -> {
      String name = column.name();
      ChronoUnit unit = arrow.durations().get(name);
      if (footer.getSchema().containsField(name) && isTimeOfDay(footer.getSchema().getType(name))) {
        return converted(
            column,
            DataTypes.StringType,
            micros -> LocalTime.MIDNIGHT.plus(micros, ChronoUnit.MICROS).toString());
      }
      boolean whole = column.type().equals(DataTypes.LongType);
      if (whole && unit != null && !wantsCount(name)) {
        return converted(
            column, DataTypes.StringType, count -> Duration.of(count, unit).toString());
      }
      if (whole && unit != null && options.spec().columns().contains(name)) {
        Notes.say(
            "Warning: Column '"
                + name
                + "' holds lengths of time, but the model was trained on plain numbers there. It gets counts of "
                + (unit == ChronoUnit.SECONDS
                    ? ""
                    : unit.name().toLowerCase(Locale.ROOT).replaceAll("s$", ""))
                + "seconds; if training had another unit, convert the column.");
      }
      if (whole && Boolean.FALSE.equals(nanoseconds.get(name))) {
        return converted(
            column,
            DataTypes.TimestampNTZType,
            nanos -> LocalDate.EPOCH.atStartOfDay().plusNanos(nanos));
      }
      if (whole && nanoseconds.containsKey(name)) {
        return instants(
            name,
            functions.timestamp_micros(
                functions.call_function("div", column.column(), functions.lit(1000L))),
            arrow);
      }
      return column.type().equals(DataTypes.TimestampType)
          ? instants(name, column.column(), arrow)
          : column;
    };
  }

  /**
   * A label stays a count of the file's unit, and so does a column that a model learnt as a number.
   */
  private boolean wantsCount(String name) {
    return Header.alike(
            name, options.labelColumn().or(options.spec()::labelColumn).orElse(Columns.LABEL))
        || options.tableRequest().extras().stream()
            .anyMatch(
                extra -> extra.role() == ExtraColumn.Role.LABEL && Header.alike(name, extra.name()))
        || options.spec().table().stream()
            .flatMap(table -> Arrays.stream(table.features))
            .anyMatch(feature -> feature.name.equals(name) && feature.kind() != ColumnKind.MEASURE);
  }

  private static TypedColumn instants(String name, Column values, ArrowTypes arrow) {
    MetadataBuilder metadata = new MetadataBuilder();
    Optional.ofNullable(arrow.zones().get(name))
        .ifPresent(zone -> metadata.putString(TypedColumn.ZONE, zone));
    return new TypedColumn(
        DataTypes.createStructField(name, DataTypes.TimestampType, true, metadata.build()), values);
  }

  private static <T> TypedColumn converted(
      TypedColumn column, DataType type, UDF1<Long, T> convert) {
    UDF1<@Nullable Long, @Nullable T> guarded = value -> value == null ? null : convert.call(value);
    return new TypedColumn(
        DataTypes.createStructField(column.name(), type, true),
        functions.udf(guarded, type).apply(column.column()));
  }
}

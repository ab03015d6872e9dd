package org.auxin.job;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.IntegralType;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.input.columnar.FrameNumbers;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.model.format.ClassIndex;
import org.auxin.model.format.Labels;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rows.FeatureColumn;
import org.jspecify.annotations.Nullable;

/** A column of class labels: numbers, text or booleans. */
public record LabelColumn(String name, Labels.Type type) {
  private static final int MAX_CLASSES = 50_000;

  /** More distinct labels than this, with fractions among them, are measurements. */
  public static final int MAX_FRACTIONAL_CLASSES = 30;

  public static LabelColumn of(StructType schema, String name) {
    DataType type =
        FeatureColumn.field(schema, name, " Name the label's with labelCol.").dataType();
    if (type instanceof NumericType) {
      return new LabelColumn(name, Labels.Type.NUMBER);
    }
    if (type instanceof StringType) {
      return new LabelColumn(name, Labels.Type.TEXT);
    }
    if (type.equals(DataTypes.BooleanType)) {
      return new LabelColumn(name, Labels.Type.BOOLEAN);
    }
    throw UserException.of(
        "Column %s is of type %s, but class labels must be numbers, text or booleans. Cast it.",
        name, type.simpleString());
  }

  /** Finds the classes. Rows with no label are left for the reading of rows to refuse. */
  public Labels classes(Dataset<?> data) {
    return classes(List.of(this), data, false).get(0);
  }

  /**
   * The same for several columns in one pass. Rows that add to a model's classes may all be of one.
   */
  public static List<Labels> classes(List<LabelColumn> columns, Dataset<?> data, boolean adds) {
    Metadata known = data.schema().apply(columns.get(0).name).metadata();
    List<? extends Set<String>> found =
        columns.size() == 1 && known.contains(Columns.CLASSES)
            ? List.of(Set.of(known.getStringArray(Columns.CLASSES)))
            : Blocks.aggregate(
                data.select(columns.stream().map(LabelColumn::asText).toArray(Column[]::new))
                    .javaRDD(),
                columns.stream()
                    .map(column -> new HashSet<String>())
                    .collect(Collectors.toCollection(ArrayList::new)),
                LabelColumn::addRow,
                LabelColumn::addAll);
    return IntStream.range(0, columns.size())
        .mapToObj(i -> columns.get(i).checked(found.get(i), data.schema(), adds))
        .toList();
  }

  private Labels checked(Set<String> found, StructType schema, boolean adds) {
    if (found.size() < (adds ? 1 : 2)) {
      throw UserException.of(
          "A classifier needs two classes or more, but column %s has %s. Check the label column.",
          Columns.ownName(name),
          found.isEmpty() ? "no labels" : "only '" + found.iterator().next() + "'");
    }
    if (found.size() > MAX_CLASSES) {
      throw UserException.of(
          "Column %s has over %,d different labels, the limit for classes. Name another --label,"
              + " or use --task regress.",
          Columns.ownName(name), MAX_CLASSES);
    }
    if (found.size() > MAX_FRACTIONAL_CLASSES && areMeasurements(found)) {
      throw UserException.of(
          "Column %s has %d different numbers with fractions among them, which are hardly classes."
              + " Use --task regress.",
          Columns.ownName(name), found.size());
    }
    DataType stored = schema.apply(name).dataType();
    boolean integers =
        stored instanceof IntegralType
            || (stored instanceof DecimalType decimal && decimal.scale() == 0);
    return new Labels(Labels.sorted(found, type).names(), type, integers);
  }

  /** A regression's labels as doubles. */
  public static Column quantities(StructType schema, String name, ReadOptions reading) {
    return FrameNumbers.of(
        schema, name, reading, "A regression needs numbers: mend it, or train a classifier.");
  }

  /** Each row's class number, or null if it has no label. A task refuses any other label. */
  public Column numbers(Labels labels) {
    return numbers(labels, true);
  }

  /** As {@link #numbers}, but any other label gets the number after the last class's. */
  public Column numbersOrNext(Labels labels) {
    return numbers(labels, false);
  }

  private Column numbers(Labels labels, boolean refusesOthers) {
    ClassIndex index = new ClassIndex(labels.names());
    int classes = labels.names().size();
    UDF1<@Nullable String, @Nullable Double> lookUp =
        label -> {
          if (label == null) {
            return null;
          }
          int number = index.of(label);
          if (number < 0 && refusesOthers) {
            throw UserException.of(
                "A row has the label '%s', which no training row has. Drop such rows, or train on some.",
                label);
          }
          return (double) (number < 0 ? classes : number);
        };
    return functions.udf(lookUp, DataTypes.DoubleType).apply(asText());
  }

  public Column asText() {
    Column label = FeatureColumn.named(name);
    if (type == Labels.Type.NUMBER) {
      // Adding zero turns -0.0 into 0.0.
      Column number = label.cast(DataTypes.DoubleType).plus(0.0);
      label = functions.when(functions.abs(number).lt(Double.POSITIVE_INFINITY), number);
    }
    return label.cast(DataTypes.StringType);
  }

  public static boolean areMeasurements(Set<String> labels) {
    List<Optional<BigDecimal>> numbers = labels.stream().map(Labels::number).toList();
    return numbers.stream().allMatch(Optional::isPresent)
        && numbers.stream()
            .anyMatch(number -> number.orElseThrow().stripTrailingZeros().scale() > 0);
  }

  private static void add(Set<String> found, @Nullable String label) {
    if (label != null && found.size() <= MAX_CLASSES) {
      found.add(label);
    }
  }

  private static ArrayList<HashSet<String>> addRow(ArrayList<HashSet<String>> found, Row row) {
    IntStream.range(0, found.size()).forEach(i -> add(found.get(i), row.getString(i)));
    return found;
  }

  private static ArrayList<HashSet<String>> addAll(
      ArrayList<HashSet<String>> found, ArrayList<HashSet<String>> more) {
    IntStream.range(0, found.size())
        .forEach(i -> more.get(i).forEach(label -> add(found.get(i), label)));
    return found;
  }
}

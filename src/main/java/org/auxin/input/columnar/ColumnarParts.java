package org.auxin.input.columnar;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.hadoop.fs.Path;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.hadoop.metadata.FileMetaData;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimeLogicalTypeAnnotation;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.Type;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.DataFrameReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.execution.datasources.parquet.ParquetToSparkSchemaConverter;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.UserDefinedType;
import org.auxin.error.UserException;
import org.auxin.input.files.FileTasks;
import org.auxin.input.files.InParallel;
import org.auxin.input.files.InputFile;
import org.auxin.input.source.ElementType;
import org.auxin.input.source.Format;
import org.auxin.input.source.ReadOptions;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.table.parse.Header;
import org.jspecify.annotations.Nullable;
import scala.Tuple2;

/**
 * Joins Parquet or ORC files into one DataFrame, though they differ in their columns and types.
 * Each set of files with one schema is read by itself, and then brought to the common types.
 */
final class ColumnarParts {
  private static final String SPARK_SCHEMA = "org.apache.spark.sql.parquet.row.metadata";

  /** A folder such as branch=010, whose value would lose its spelling as a number. */
  private static final Pattern SPELT_NUMBER =
      Pattern.compile(
          "=(?:\\+[\\d.]+|-?0\\d[\\d.]*|-?\\d*\\.\\d+0|-?[\\d.]+(?:[eE]-?\\d+|[dDfF]))/");

  static final List<DataType> INTEGERS =
      List.of(DataTypes.ByteType, DataTypes.ShortType, DataTypes.IntegerType, DataTypes.LongType);

  /** Files with one schema. That of Parquet files comes from a footer, which saves Spark a job. */
  private record Group(List<InputFile> files, @Nullable FileMetaData footer) {}

  /** The columns of all parts, which {@link #data} has under names that cannot clash. */
  final List<TypedColumn> columns = new ArrayList<>();

  /** The columns that Spark cannot read, each with its type. They are there, but empty. */
  final Map<String, String> unreadable = new LinkedHashMap<>();

  /** The names of each set of files' columns. */
  final List<Header> headers = new ArrayList<>();

  /** A row's file, its index there or for ORC the start of its split, and the columns. */
  final Dataset<Row> data;

  ColumnarParts(
      FileTasks tasks, String location, List<InputFile> files, Format format, ReadOptions options)
      throws IOException {
    Collection<Group> groups = groups(tasks, files, format);
    boolean spelt = files.stream().anyMatch(file -> SPELT_NUMBER.matcher(file.name).find());
    boolean byRow = groups.stream().anyMatch(ColumnarParts::hasLongDecimals);
    SparkSession spark =
        spelt || byRow || groups.stream().anyMatch(ColumnarParts::needsOwnSession)
            ? exactSession(tasks.spark)
            : tasks.spark;
    if (spelt) {
      spark.conf().set("spark.sql.sources.partitionColumnTypeInference.enabled", false);
    }
    if (byRow) {
      spark.conf().set("spark.sql.parquet.enableVectorizedReader", false);
    }
    Path root = new Path(location);
    boolean folder =
        root.getFileSystem(tasks.configuration).exists(root)
            && !files.get(0).path().getName().equals(root.getName());
    List<Dataset<Row>> parts = new ArrayList<>();
    List<Map<String, TypedColumn>> found = new ArrayList<>();
    Map<String, StructField> common = new LinkedHashMap<>();
    for (Group group : groups) {
      // With a base path, folders like label=3 are columns.
      Dataset<Row> part =
          read(folder ? spark.read().option("basePath", location) : spark.read(), group, spark);
      Map<String, TypedColumn> own = new LinkedHashMap<>();
      List<TypedColumn> all = TypedColumn.allOf(part.schema(), options);
      UnaryOperator<TypedColumn> times =
          group.footer() == null
              ? UnaryOperator.identity()
              : new ParquetTimes(group.footer(), options).restorer();
      for (TypedColumn column : all) {
        String name = nameAmong(common.keySet(), column.name(), all);
        TypedColumn usable = times.apply(column);
        own.put(name, usable);
        common.merge(name, usable.field(), ColumnarParts::widened);
      }
      if (own.isEmpty()) {
        throw UserException.of(
            "%s has no column of a type that Spark reads. Write numbers, text or times.",
            group.files().get(0).name);
      }
      for (String name : unreadable.keySet()) {
        StructField empty = DataTypes.createStructField(name, DataTypes.NullType, true);
        own.putIfAbsent(name, new TypedColumn(empty, functions.lit(null)));
        common.putIfAbsent(name, empty);
      }
      headers.add(new Header(group.files().get(0).name, List.copyOf(own.keySet()), true));
      parts.add(part);
      found.add(own);
    }
    common
        .values()
        .forEach(field -> columns.add(new TypedColumn(field, functions.col("c" + columns.size()))));
    data =
        IntStream.range(0, parts.size())
            .mapToObj(i -> aligned(parts.get(i), found.get(i), format))
            .reduce(Dataset::union)
            .orElseThrow();
  }

  /** A table from one of Spark's sources, as if it were one ORC file whose splits are its tasks. */
  ColumnarParts(String name, Dataset<Row> table, ReadOptions options) {
    List<Column> selected = new ArrayList<>();
    selected.add(functions.lit(ColumnarTable.ONLY_FILE).as("file"));
    selected.add(functions.spark_partition_id().cast(DataTypes.LongType).as("index"));
    for (TypedColumn column : TypedColumn.allOf(table.schema(), options)) {
      selected.add(column.column().as("c" + columns.size()));
      columns.add(new TypedColumn(column.field(), functions.col("c" + columns.size())));
    }
    headers.add(new Header(name, columns.stream().map(TypedColumn::name).toList(), true));
    data = table.select(selected.toArray(Column[]::new));
  }

  private Dataset<Row> aligned(Dataset<Row> part, Map<String, TypedColumn> own, Format format) {
    List<Column> selected = new ArrayList<>();
    selected.add(functions.col("_metadata.file_path").as("file"));
    selected.add(
        functions
            .col(format == Format.ORC ? "_metadata.file_block_start" : "_metadata.row_index")
            .as("index"));
    for (int i = 0; i < columns.size(); i++) {
      selected.add(converted(own.get(columns.get(i).name()), columns.get(i).type()).as("c" + i));
    }
    return part.select(selected.toArray(Column[]::new));
  }

  private static Column converted(@Nullable TypedColumn column, DataType type) {
    if (column == null || column.type().equals(DataTypes.NullType)) {
      return functions.lit(null).cast(type);
    }
    if (column.type().equals(type)) {
      return column.column();
    }
    if (type.equals(DataTypes.StringType)) {
      return column.text();
    }
    return (column.type() instanceof UserDefinedType<?>
            ? column.floats(ElementType.UINT8)
            : column.column())
        .cast(type);
  }

  /** A type that holds the values of both: a wider number, a list of numbers, or else text. */
  private static StructField widened(StructField first, StructField second) {
    DataType one = first.dataType();
    DataType other = second.dataType();
    DataType both = DataTypes.StringType;
    if (one.equals(other) || other.equals(DataTypes.NullType)) {
      return first;
    } else if (one.equals(DataTypes.NullType)) {
      both = other;
    } else if (INTEGERS.contains(one) && INTEGERS.contains(other)) {
      both = DataTypes.LongType;
    } else if (isNumeric(one) && isNumeric(other)) {
      both = DataTypes.DoubleType;
    } else if (isList(first) && isList(second)) {
      boolean whole =
          Stream.of(one, other)
              .allMatch(
                  type -> type instanceof ArrayType list && INTEGERS.contains(list.elementType()));
      both = DataTypes.createArrayType(whole ? DataTypes.LongType : DataTypes.FloatType);
    }
    return DataTypes.createStructField(first.name(), both, true);
  }

  private static boolean isNumeric(DataType type) {
    return type instanceof NumericType || type.equals(DataTypes.BooleanType);
  }

  private static boolean isList(StructField field) {
    return FeatureColumn.holdsVectors(field) && !field.dataType().equals(DataTypes.BinaryType);
  }

  /** An earlier part's spelling of a name, unless this part tells columns apart by their case. */
  private static String nameAmong(Set<String> known, String name, List<TypedColumn> own) {
    return known.contains(name)
        ? name
        : known.stream()
            .filter(
                other ->
                    other.equalsIgnoreCase(name)
                        && own.stream().noneMatch(column -> column.name().equals(other)))
            .findFirst()
            .orElse(name);
  }

  /** Spark's reader of batches fails on decimals of any length, and its reader of rows does not. */
  private static boolean hasLongDecimals(Group group) {
    return Stream.ofNullable(group.footer())
        .flatMap(footer -> footer.getSchema().getColumns().stream())
        .map(ColumnDescriptor::getPrimitiveType)
        .anyMatch(
            type ->
                type.getPrimitiveTypeName() == PrimitiveType.PrimitiveTypeName.BINARY
                    && type.getLogicalTypeAnnotation()
                        instanceof LogicalTypeAnnotation.DecimalLogicalTypeAnnotation);
  }

  private static boolean needsOwnSession(Group group) {
    FileMetaData footer = group.footer();
    if (footer == null) {
      return true;
    }
    List<ColumnDescriptor> leaves = footer.getSchema().getColumns();
    return !ParquetTimes.nanosecondColumns(footer).isEmpty()
        || leaves.stream()
                .map(leaf -> String.join(".", leaf.getPath()).toLowerCase(Locale.ROOT))
                .distinct()
                .count()
            < leaves.size();
  }

  /** A session like the user's, in which t and T are two columns and nanoseconds can be read. */
  private static SparkSession exactSession(SparkSession spark) {
    SparkSession exact = spark.newSession();
    for (scala.collection.Iterator<Tuple2<String, String>> all = spark.conf().getAll().iterator();
        all.hasNext(); ) {
      Tuple2<String, String> setting = all.next();
      exact.sessionState().conf().setConfString(setting._1(), setting._2());
    }
    exact.conf().set("spark.sql.caseSensitive", true);
    exact.conf().set("spark.sql.legacy.parquet.nanosAsLong", true);
    return exact;
  }

  private Dataset<Row> read(DataFrameReader reader, Group group, SparkSession spark) {
    String[] paths = group.files().stream().map(InputFile::glob).toArray(String[]::new);
    FileMetaData footer = group.footer();
    if (footer == null) {
      return reader.orc(paths);
    }
    List<Type> plain =
        footer.getSchema().getFields().stream().filter(field -> !FetchedColumn.is(field)).toList();
    boolean fetches = plain.size() < footer.getSchema().getFieldCount();
    if (!fetches && footer.getKeyValueMetaData().containsKey(SPARK_SCHEMA)) {
      return reader.parquet(paths); // Spark's own description knows of ML Vectors.
    }
    ParquetToSparkSchemaConverter converter =
        new ParquetToSparkSchemaConverter(spark.sessionState().conf());
    List<StructField> fields = new ArrayList<>();
    for (Type field : plain) {
      try {
        StructField converted = converter.convert(new MessageType("one", field)).fields()[0];
        if (!(field.getLogicalTypeAnnotation() instanceof TimeLogicalTypeAnnotation)) {
          fields.add(converted);
        } else if (ParquetTimes.isTimeOfDay(field)) {
          fields.add(DataTypes.createStructField(field.getName(), DataTypes.LongType, true));
        } else {
          unreadable.put(field.getName(), "a time of day");
        }
      } catch (Exception unknown) { // Spark throws its AnalysisException undeclared.
        unreadable.put(
            field.getName(), Objects.toString(field.getLogicalTypeAnnotation(), "nested"));
      }
    }
    Dataset<Row> rows = reader.schema(DataTypes.createStructType(fields)).parquet(paths);
    return fetches
        ? FetchedColumn.addTo(rows, footer.getSchema(), spark.sessionState().newHadoopConf())
        : rows;
  }

  private static Collection<Group> groups(FileTasks tasks, List<InputFile> files, Format format)
      throws IOException {
    Map<String, FileMetaData> footers = new ConcurrentHashMap<>();
    List<String> schemas =
        InParallel.map(
            files,
            file -> {
              if (format == Format.ORC) {
                return Footers.orcSchema(file, tasks);
              }
              FileMetaData footer = Footers.parquet(file, tasks);
              String schema = footer.getSchema().toString() + ArrowTypes.of(footer);
              // Spark's own description serves only if every file of the schema has one.
              footers.merge(
                  schema,
                  footer,
                  (one, other) ->
                      one.getKeyValueMetaData().containsKey(SPARK_SCHEMA) ? other : one);
              return schema.intern();
            });
    Map<String, Group> groups = new LinkedHashMap<>();
    for (int i = 0; i < files.size(); i++) {
      groups
          .computeIfAbsent(
              schemas.get(i), schema -> new Group(new ArrayList<>(), footers.get(schema)))
          .files()
          .add(files.get(i));
    }
    return groups.values();
  }
}

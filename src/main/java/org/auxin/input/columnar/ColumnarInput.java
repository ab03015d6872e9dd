package org.auxin.input.columnar;

import static org.apache.spark.sql.functions.array;
import static org.apache.spark.sql.functions.lit;
import static org.auxin.input.columnar.ColumnarParts.INTEGERS;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.InputOption;
import org.auxin.error.UserException;
import org.auxin.input.columnar.ColumnarTable.Places;
import org.auxin.input.files.Limits;
import org.auxin.input.files.Notes;
import org.auxin.input.source.Columns;
import org.auxin.input.source.Input;
import org.auxin.input.source.ReadOptions;
import org.auxin.input.source.TableRows;
import org.auxin.input.source.TextVectorColumn;
import org.auxin.input.source.VectorCells;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.infer.ColumnChoice;
import org.auxin.table.infer.TableStatistics;
import org.auxin.table.parse.Cells;
import org.auxin.table.parse.DecimalMark;
import org.auxin.table.parse.Header;

/** Reads Parquet and ORC: one column of vectors, or else the columns as a table. */
public final class ColumnarInput implements Input {

  private final SparkSession spark;
  private final ColumnarTable table;
  private final ReadOptions options;
  private final Header header;

  public ColumnarInput(SparkSession spark, ColumnarTable table, ReadOptions options) {
    this.spark = spark;
    this.table = table;
    this.options = options;
    header = new Header(table.name, columnNames(), true);
  }

  @Override
  public List<String> columnNames() {
    return table.fields.stream().map(StructField::name).toList();
  }

  @Override
  public Dataset<Row> rows() {

    return vectorColumn().map(this::vectors).orElseGet(this::plainColumns);
  }

  @Override
  public Dataset<Row> columns() {
    table.parts.unreadable.forEach(
        (column, type) ->
            Notes.say(
                "Warning: column '"
                    + column
                    + "' is left out, since Spark cannot read its type, "
                    + type
                    + "."));
    return table.parts.data.select(
        table.parts.columns.stream()
            .filter(column -> !table.parts.unreadable.containsKey(column.name()))
            .map(
                column ->
                    column
                        .column()
                        .as(
                            column.name(),
                            FeatureColumn.holdsVectors(column.field())
                                ? column.field().metadata()
                                : Columns.marked(DecimalMark.POINT)))
            .toArray(Column[]::new));
  }

  @Override
  public Optional<Dataset<Row>> numberedColumns(Predicate<String> wanted) {
    countRows();
    List<TypedColumn> readable =
        table.parts.columns.stream()
            .filter(
                column ->
                    wanted.test(column.name())
                        && !table.parts.unreadable.containsKey(column.name()))
            .toList();
    StructType schema =
        DataTypes.createStructType(
            readable.stream()
                .map(column -> DataTypes.createStructField(column.name(), column.type(), true))
                .toList());
    return Optional.of(table.numbered(readable, schema));
  }

  private void countRows() {
    ColumnChoice nothing = ColumnChoice.besideVectors(options.tableRequest());
    table.survey(
        new TypedCells(List.of(), new int[] {-1, -1, -1}, nothing, options, column -> 0),
        new TableStatistics.Form(nothing));
  }

  @Override
  public Dataset<Row> neighbours() {
    List<Column> arrays = new ArrayList<>();
    List<Column> scalars = new ArrayList<>();
    for (int i = 0; i < table.fields.size(); i++) {
      StructField field = table.fields.get(i);
      if (field.dataType() instanceof ArrayType array && INTEGERS.contains(array.elementType())) {
        arrays.add(table.column(i));
      } else if (INTEGERS.contains(field.dataType()) && !Columns.namesQuery(field.name())) {
        scalars.add(table.column(i));
      }
    }
    boolean ranked = table.fields.stream().anyMatch(field -> field.name().equals("rank"));
    if (arrays.size() > 1 || (arrays.isEmpty() && (scalars.isEmpty() || ranked))) {
      throw UserException.of(
          "%s does not hold one list of neighbours a row. Give it one array column of integer ids,"
              + " or one integer column for each rank.",
          table.name);
    }
    Column ids = arrays.isEmpty() ? array(scalars.toArray(Column[]::new)) : arrays.get(0);
    countRows();
    Places places = table.places;
    return spark.createDataFrame(
        table
            .scan(List.of(ids.cast(DataTypes.createArrayType(DataTypes.LongType))))
            .map(row -> RowFactory.create(places.position(row), ids(row, places))),
        Columns.TRUTH);
  }

  private static long[] ids(InternalRow row, Places places) {
    int field = ColumnarTable.FIRST_COLUMN;
    ArrayData ids = row.isNullAt(field) ? null : row.getArray(field);
    if (ids == null || IntStream.range(0, ids.numElements()).anyMatch(ids::isNullAt)) {
      Cells place = places.cells(row, 0);
      throw UserException.of(
          "%s, row %d: a neighbour is null. Give every query its neighbours' ids.",
          place.file(), place.number());
    }
    return ids.toLongArray();
  }

  private Optional<Integer> vectorColumn() {
    Optional<String> named = options.get(InputOption.FEATURES);
    if (named.isPresent()) {
      int index = header.require(named.get(), "--set input.features=NAME");
      if (!FeatureColumn.holdsVectors(table.fields.get(index)) && !isText(index)) {
        throw UserException.of(
            "%s: column '%s' holds %s. With input.features, name a column of Vectors or numeric"
                + " arrays.",
            table.name, named.get(), table.fields.get(index).dataType().simpleString());
      }
      return Optional.of(index);
    }
    List<String> names = columnNames();
    // A model of plain columns keeps to them when, say, a column of vectors has been added.
    if (options.spec().table().filter(t -> header.hasAll(t.featureColumns())).isPresent()) {
      return Optional.empty();
    }
    List<String> ignored = options.tableRequest().ignored();
    List<Integer> candidates =
        IntStream.range(0, names.size())
            .filter(i -> FeatureColumn.holdsVectors(table.fields.get(i)))
            .filter(i -> ignored.stream().noneMatch(names.get(i)::equalsIgnoreCase))
            .boxed()
            .toList();
    Optional<Integer> usual =
        candidates.stream()
            .filter(i -> names.get(i).equalsIgnoreCase(Columns.FEATURES))
            .findFirst();
    // Spark pipelines keep the columns that they assembled beside the result, which then stands
    // alone.
    boolean assembled =
        usual.filter(i -> !(table.fields.get(i).dataType() instanceof ArrayType)).isPresent()
            || candidates.stream()
                .anyMatch(i -> !FeatureColumn.specOf(table.fields.get(i)).isEmpty());
    if ((!assembled || !options.tableRequest().kept().isEmpty())
        && options.mixesColumns(table.parts.headers)) {
      return Optional.empty();
    }
    if (usual.isEmpty() && candidates.size() > 1) {
      throw UserException.of(
          "%s has several columns of vectors: %s. Choose one with --set input.features=NAME.",
          table.name, String.join(", ", candidates.stream().map(names::get).toList()));
    }
    return usual.or(() -> candidates.stream().findFirst()).or(() -> textVectorColumn(names));
  }

  private boolean isText(int index) {
    return table.fields.get(index).dataType().equals(DataTypes.StringType);
  }

  private Optional<Integer> textVectorColumn(List<String> names) {
    if (IntStream.range(0, names.size()).noneMatch(this::isText)
        || options.spec().table().isPresent()) {
      return Optional.empty();
    }
    List<Column> texts =
        IntStream.range(0, names.size())
            .mapToObj(i -> isText(i) ? table.column(i) : lit(""))
            .toList();
    Places places = table.places;
    int count = texts.size();
    List<String[]> first =
        table
            .scan(texts)
            .map(row -> places.cells(row, count).values())
            .take(TextVectorColumn.ROWS_SEEN);
    return TextVectorColumn.find(table.name, names, first, options);
  }

  private Dataset<Row> plainColumns() {
    ColumnChoice choice = ColumnChoice.of(options.tableRequest(), table.parts.headers);
    table.parts.headers.forEach(choice::locate);
    options.warnOfPositions(table.name, columnNames(), choice.features());
    TypedCells cells = cells(choice);
    TableRows rows = rows(choice, cells);
    Places places = table.places;
    return rows.ofColumns(
        table
            .scan(cells.columns())
            .map(row -> new TableRows.Entry(places.position(row), places.cells(row, cells), null)));
  }

  private Dataset<Row> vectors(int index) {
    StructField field = table.fields.get(index);
    Optional<String> packing = options.binary();
    ParquetVectors vectors =
        new ParquetVectors(field.name(), field.dataType(), options.binaryType());
    Column column = vectors.prepared(table.column(index));
    ColumnChoice choice = ColumnChoice.besideVectors(options.tableRequest());
    choice.takeOnly(header, index);
    options.warnOfPositions(table.name, columnNames(), List.of(field.name()));
    TypedCells cells = cells(choice);
    List<Column> columns = new ArrayList<>(cells.columns());
    TableRows result = rows(choice, cells);
    int width = width(vectors, column);
    if (packing.isEmpty() && field.dataType().equals(DataTypes.BinaryType)) {
      Notes.say(
          String.format(
              Locale.ROOT,
              "Reading column '%s' of %s as %d numbers from 0 to 255, one for each byte. If it holds floats, use --set input.binary=float32, float16 or float64.",
              field.name(),
              table.name,
              width));
    }
    VectorCells checks =
        VectorCells.of(
            table.name,
            field.name(),
            width,
            vectors.holdsMlVectors() ? Integer.MAX_VALUE : Limits.DENSE_WIDTH,
            options);
    InputSpec saved = FeatureColumn.specOf(field);
    InputSpec spec =
        new InputSpec(width)
            .withBinary(packing)
            .withRowShape(saved.image().filter(shape -> saved.width() == width).orElse(new int[0]));
    int count = columns.size();
    columns.add(column);
    Places places = table.places;
    JavaRDD<TableRows.Entry> rows =
        table
            .scan(columns)
            .map(
                row -> {
                  Cells values = places.cells(row, cells);
                  Object vector =
                      vectors.read(row, ColumnarTable.FIRST_COLUMN + count, checks, values);
                  return new TableRows.Entry(places.position(row), values, vector);
                });
    return result.ofVectors(rows, field.name(), vectors.resultType(), spec, choice.isLabelled());
  }

  /** The width of the first vector; every row is held to it when it is read. */
  private int width(ParquetVectors vectors, Column column) {
    Places places = table.places;
    List<Integer> first =
        table
            .scan(List.of(column))
            .filter(row -> !row.isNullAt(ColumnarTable.FIRST_COLUMN))
            .map(row -> vectors.width(row, ColumnarTable.FIRST_COLUMN, places.cells(row, 0)))
            .filter(width -> width > 0)
            .take(1);
    return first.isEmpty() ? 0 : first.get(0);
  }

  private TypedCells cells(ColumnChoice choice) {
    table.parts.unreadable.forEach(
        (column, type) -> choice.withdraw(column, "Spark cannot read its type, " + type));
    int[] places = choice.locate(header);
    List<TypedColumn> columns = new ArrayList<>(table.parts.columns);
    if (places[Cells.ID] >= 0) {
      columns.add(columns.get(places[Cells.ID]).asIds());
      places[Cells.ID] = columns.size() - 1;
    }
    return new TypedCells(
        columns,
        places,
        choice,
        options,
        binary -> FrameTable.firstLength(table.parts.data, binary));
  }

  private TableRows rows(ColumnChoice choice, TypedCells cells) {
    return new TableRows(
        spark,
        table.name,
        choice,
        table.survey(cells, new TableStatistics.Form(choice, options.keepsBlanks())),
        options);
  }
}

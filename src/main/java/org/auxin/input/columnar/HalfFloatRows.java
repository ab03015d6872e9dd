package org.auxin.input.columnar;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.LocalDate;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.apache.hadoop.conf.Configuration;
import org.apache.parquet.HadoopReadOptions;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.column.impl.ColumnReadStoreImpl;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.example.data.simple.convert.GroupRecordConverter;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.util.HadoopInputFile;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.Type;
import org.auxin.error.UserException;
import org.auxin.input.files.Cursor;
import org.auxin.input.files.InputFile;
import org.auxin.input.source.ElementType;
import org.auxin.table.infer.ColumnChoice;
import org.auxin.table.parse.CellText;
import org.auxin.table.parse.Cells;
import org.auxin.table.parse.DecimalMark;
import org.jspecify.annotations.Nullable;

/** Steps through one Parquet row group: its plain cells as text, and its half-float vectors. */
final class HalfFloatRows implements Cursor<Cells> {
  private final HalfFloatInput.Part part;
  private final long rows;
  private final @Nullable ColumnReader[] cells;
  private final @Nullable HalfLists[] lists;
  private long row;

  /** Reads the row group's pages of the wanted columns into memory. */
  HalfFloatRows(HalfFloatInput.Part part, Configuration configuration) throws IOException {
    this.part = part;
    List<String> wanted = List.of(part.columns);
    cells = new ColumnReader[wanted.size()];
    lists = new HalfLists[wanted.size()];
    try (ParquetFileReader file = open(part.file, configuration)) {
      MessageType schema =
          new MessageType(
              "rows",
              file.getFileMetaData().getSchema().getFields().stream()
                  .filter(field -> wanted.contains(field.getName()))
                  .toList());
      file.setRequestedSchema(schema);
      PageReadStore pages = file.readRowGroup(part.group);
      rows = pages.getRowCount();
      ColumnReadStoreImpl store =
          new ColumnReadStoreImpl(
              pages,
              new GroupRecordConverter(schema).getRootConverter(),
              schema,
              file.getFileMetaData().getCreatedBy());
      for (int i = 0; i < cells.length; i++) {
        ColumnDescriptor column = wanted.get(i).isEmpty() ? null : leaf(schema, wanted.get(i));
        if (column != null && column.getMaxRepetitionLevel() == 0) {
          cells[i] = store.getColumnReader(column);
        } else if (column != null) {
          long values = pages.getPageReader(column).getTotalValueCount();
          lists[i] =
              new HalfLists(
                  store.getColumnReader(column),
                  values,
                  schema.getType(wanted.get(i)).isRepetition(Type.Repetition.OPTIONAL));
        }
      }
    }
  }

  static ParquetFileReader open(InputFile file, Configuration configuration) throws IOException {
    // With no options given, Parquet would parse Hadoop's default files anew for each file.
    return ParquetFileReader.open(
        HadoopInputFile.fromPath(file.path(), configuration),
        HadoopReadOptions.builder(configuration).build());
  }

  /** Whether a column's cells can be read here as text. */
  static boolean isPlain(Type column) {
    return column.isPrimitive()
        && !column.isRepetition(Type.Repetition.REPEATED)
        && column.asPrimitiveType().getPrimitiveTypeName() != PrimitiveType.PrimitiveTypeName.INT96
        && String.valueOf(column.getLogicalTypeAnnotation())
            .matches("null|STRING|ENUM|INTEGER.*|FLOAT16|DATE|TIMESTAMP.*");
  }

  /** Refuses a column whose stored values are not what the user sees. */
  static void requirePlain(String file, Type column) {
    if (!isPlain(column)) {
      throw UserException.of(
          "%s: beside 16-bit floats, column '%s' must hold plain numbers, text or times. Convert it.",
          file, column.getName());
    }
  }

  private static ColumnDescriptor leaf(MessageType schema, String name) {
    return schema.getColumns().stream()
        .filter(column -> column.getPath()[0].equals(name))
        .findFirst()
        .orElseThrow();
  }

  @Override
  public @Nullable Cells next() {
    if (row == rows) {
      return null;
    }
    row++;
    String[] values = new String[part.mixed ? cells.length : Cells.FIRST_FEATURE];
    float[] @Nullable [] vectors = new float[values.length][];
    for (int i = 0; i < values.length; i++) {
      HalfLists list = lists[i];
      values[i] = i < Cells.FIRST_FEATURE ? text(cells[i]) : CellText.clean(text(cells[i]));
      vectors[i] = list == null ? null : list.next();
    }
    if (holdsFloats(cells[ColumnChoice.ID_CELL])) {
      values[ColumnChoice.ID_CELL] = CellText.plainWholeNumber(values[ColumnChoice.ID_CELL]);
    }
    return new Cells(
        part.file.name,
        "row",
        part.firstRow + row,
        part.mixed ? DecimalMark.POINT : DecimalMark.PLAIN,
        values,
        vectors);
  }

  /** The next vector of a part that has no other features. A survey need not ask for it. */
  float @Nullable [] nextVector() {
    return Objects.requireNonNull(lists[Cells.FIRST_FEATURE]).next();
  }

  private static boolean holdsFloats(@Nullable ColumnReader column) {
    return column != null
        && switch (column.getDescriptor().getPrimitiveType().getPrimitiveTypeName()) {
          case FLOAT, DOUBLE -> true;
          default -> false;
        };
  }

  private static String text(@Nullable ColumnReader column) {
    if (column == null) {
      return "";
    }
    ColumnDescriptor type = column.getDescriptor();
    String text =
        column.getCurrentDefinitionLevel() < type.getMaxDefinitionLevel()
            ? ""
            : value(column, type.getPrimitiveType());
    column.consume();
    return text;
  }

  private static String value(ColumnReader column, PrimitiveType type) {
    LogicalTypeAnnotation meaning = type.getLogicalTypeAnnotation();
    if (meaning instanceof LogicalTypeAnnotation.TimestampLogicalTypeAnnotation time) {
      return Instant.EPOCH
          .plus(column.getLong(), ChronoUnit.valueOf(time.getUnit().name()))
          .toString();
    }
    if (meaning instanceof LogicalTypeAnnotation.DateLogicalTypeAnnotation) {
      return LocalDate.ofEpochDay(column.getInteger()).toString();
    }
    boolean unsigned =
        meaning instanceof LogicalTypeAnnotation.IntLogicalTypeAnnotation whole
            && !whole.isSigned();
    return switch (type.getPrimitiveTypeName()) {
      case INT32 ->
          unsigned
              ? Integer.toUnsignedString(column.getInteger())
              : Integer.toString(column.getInteger());
      case INT64 ->
          unsigned ? Long.toUnsignedString(column.getLong()) : Long.toString(column.getLong());
      case FLOAT -> Float.toString(column.getFloat());
      case DOUBLE -> Double.toString(column.getDouble());
      case BOOLEAN -> Boolean.toString(column.getBoolean());
      default ->
          meaning == null
              ? CellText.ofBytes(column.getBinary().getBytes())
              : meaning.toString().equals("FLOAT16")
                  ? Float.toString(
                      ElementType.FLOAT16.littleEndianFloats(column.getBinary().getBytes())[0])
                  : column.getBinary().toStringUsingUTF8();
    };
  }

  @Override
  public void close() {}

  /** The cells of one column of lists of half floats. */
  private static final class HalfLists {
    private final ColumnReader halves;

    /** The definition level from which a list is not null. Above it, the list has an element. */
    private final int listLevel;

    private long valuesLeft;
    private ByteBuffer bytes = ByteBuffer.allocate(1 << 12);

    HalfLists(ColumnReader halves, long values, boolean nullable) {
      this.halves = halves;
      valuesLeft = values;
      listLevel = nullable ? 1 : 0;
    }

    /** The next list, with NaN for a null element; null if the list is. */
    float @Nullable [] next() {
      boolean isNull = halves.getCurrentDefinitionLevel() < listLevel;
      bytes.clear();
      do {
        if (bytes.remaining() < 2) {
          bytes = ByteBuffer.allocate(2 * bytes.capacity()).put(bytes.flip());
        }
        if (halves.getCurrentDefinitionLevel() == halves.getDescriptor().getMaxDefinitionLevel()) {
          bytes.put(halves.getBinary().toByteBuffer());
        } else if (halves.getCurrentDefinitionLevel() > listLevel) {
          bytes.putShort((short) -1); // All bits set is a NaN.
        }
        halves.consume();
      } while (--valuesLeft > 0 && halves.getCurrentRepetitionLevel() > 0);
      return isNull
          ? null
          : ElementType.FLOAT16.littleEndianFloats(Arrays.copyOf(bytes.array(), bytes.position()));
    }
  }
}

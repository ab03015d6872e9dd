package org.auxin.input;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.column.impl.ColumnReadStoreImpl;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.example.data.simple.convert.GroupRecordConverter;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.util.HadoopInputFile;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.Type;
import org.auxin.error.UserException;
import org.auxin.input.binary.ElementType;
import org.auxin.input.io.Cursor;
import org.auxin.table.Cells;
import org.auxin.table.DecimalMark;
import org.jspecify.annotations.Nullable;

/** Steps through one Parquet row group: its ids and labels as text, and its half-float vectors. */
final class HalfFloatRows implements Cursor<Cells> {
  private final HalfFloatInput.Part part;
  private final long rows;
  private final @Nullable ColumnReader[] cells = new ColumnReader[2];
  private final ColumnReader halves;

  /** The definition level from which a list is not null, and that from which it has an element. */
  private final int listLevel;

  private long valuesLeft;
  private long row;
  private ByteBuffer bytes = ByteBuffer.allocate(1 << 12);

  /** Reads the row group's pages of the wanted columns into memory. */
  HalfFloatRows(HalfFloatInput.Part part, Configuration configuration) throws IOException {
    this.part = part;
    List<String> wanted = List.of(part.columns);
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
        cells[i] =
            wanted.get(i).isEmpty() ? null : store.getColumnReader(leaf(schema, wanted.get(i)));
      }
      ColumnDescriptor vectors = leaf(schema, wanted.get(2));
      valuesLeft = pages.getPageReader(vectors).getTotalValueCount();
      halves = store.getColumnReader(vectors);
      listLevel = schema.getType(wanted.get(2)).isRepetition(Type.Repetition.OPTIONAL) ? 1 : 0;
    }
  }

  static ParquetFileReader open(InputFile file, Configuration configuration) throws IOException {
    return ParquetFileReader.open(HadoopInputFile.fromPath(file.path(), configuration));
  }

  /** Refuses an id or label column whose stored values are not what the user sees. */
  static void requirePlain(String file, Type column) {
    String annotation = String.valueOf(column.getLogicalTypeAnnotation());
    if (!column.isPrimitive()
        || column.isRepetition(Type.Repetition.REPEATED)
        || !annotation.matches("null|STRING|ENUM|INTEGER.*")) {
      throw UserException.of(
          "%s: beside 16-bit floats, column '%s' must hold plain numbers or text. Convert it.",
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
    String[] values = {text(cells[0]), text(cells[1])};
    return new Cells(part.file.name, "row", part.firstRow + row, DecimalMark.PLAIN, values);
  }

  /** The next list, with NaN for a null element; null if the list is. */
  float @Nullable [] nextVector() {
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

  private static String text(@Nullable ColumnReader column) {
    if (column == null) {
      return "";
    }
    ColumnDescriptor type = column.getDescriptor();
    boolean unsigned =
        String.valueOf(type.getPrimitiveType().getLogicalTypeAnnotation()).endsWith("false)");
    String text =
        column.getCurrentDefinitionLevel() < type.getMaxDefinitionLevel()
            ? ""
            : switch (type.getPrimitiveType().getPrimitiveTypeName()) {
              case INT32 ->
                  unsigned
                      ? Integer.toUnsignedString(column.getInteger())
                      : Integer.toString(column.getInteger());
              case INT64 ->
                  unsigned
                      ? Long.toUnsignedString(column.getLong())
                      : Long.toString(column.getLong());
              case FLOAT -> Float.toString(column.getFloat());
              case DOUBLE -> Double.toString(column.getDouble());
              case BOOLEAN -> Boolean.toString(column.getBoolean());
              default -> column.getBinary().toStringUsingUTF8();
            };
    column.consume();
    return text;
  }

  @Override
  public void close() {}
}

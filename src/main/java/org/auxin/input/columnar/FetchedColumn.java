package org.auxin.input.columnar;

import java.io.IOException;
import java.net.URI;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.parquet.HadoopReadOptions;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.column.impl.ColumnReadStoreImpl;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.example.data.simple.convert.GroupRecordConverter;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.util.HadoopInputFile;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.Type;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF2;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ElementType;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.storage.PackedConfiguration;
import org.jspecify.annotations.Nullable;

/**
 * A Parquet column of UUIDs, of 16-bit floats or of lists of those floats. Spark refuses these
 * types, so it reads the file's other columns, and this function fetches each row's value by the
 * Parquet library. Every task has its own copy, which holds the column's pages of one row group and
 * steps through them.
 */
final class FetchedColumn implements UDF2<String, Long, @Nullable Object> {

  private final String name;
  private final DataType type;
  private final PackedConfiguration hadoop;
  private transient @Nullable RowGroup group;

  private FetchedColumn(String name, DataType type, PackedConfiguration hadoop) {
    this.name = name;
    this.type = type;
    this.hadoop = hadoop;
  }

  static boolean is(Type field) {
    List<ColumnDescriptor> leaves = new MessageType("one", field).getColumns();
    return isUuid(field)
        || (leaves.size() == 1
            && String.valueOf(leaves.get(0).getPrimitiveType().getLogicalTypeAnnotation())
                .equals("FLOAT16")
            && (field.isPrimitive()
                || (leaves.get(0).getMaxRepetitionLevel() == 1
                    && String.valueOf(field.getLogicalTypeAnnotation()).equals("LIST"))));
  }

  private static boolean isUuid(Type field) {
    return String.valueOf(field.getLogicalTypeAnnotation()).equals("UUID")
        && !field.isRepetition(Type.Repetition.REPEATED);
  }

  /** The rows that Spark read of some files, with such columns put back in their places. */
  static Dataset<Row> addTo(Dataset<Row> rows, MessageType schema, Configuration configuration) {
    PackedConfiguration hadoop = new PackedConfiguration(configuration);
    List<String> others = new ArrayList<>(List.of(rows.columns()));
    List<Column> columns = new ArrayList<>();
    for (Type field : schema.getFields()) {
      if (is(field)) {
        boolean isList = !field.isPrimitive() || field.isRepetition(Type.Repetition.REPEATED);
        DataType type =
            isUuid(field) ? DataTypes.StringType : isList ? Columns.FLOATS : DataTypes.FloatType;
        columns.add(
            functions
                .udf(new FetchedColumn(field.getName(), type, hadoop), type)
                .apply(functions.col("_metadata.file_path"), functions.col("_metadata.row_index"))
                .as(field.getName()));
      } else if (others.remove(field.getName())) {
        columns.add(FeatureColumn.named(field.getName()));
      }
    }
    others.forEach(folder -> columns.add(FeatureColumn.named(folder)));
    return rows.select(columns.toArray(Column[]::new));
  }

  static ParquetFileReader open(Path file, Configuration configuration) throws IOException {
    // With no options given, Parquet would parse Hadoop's default files anew for each file.
    return ParquetFileReader.open(
        HadoopInputFile.fromPath(file, configuration),
        HadoopReadOptions.builder(configuration).build());
  }

  @Override
  public @Nullable Object call(String file, Long row) throws IOException {
    if (group == null || !group.file.equals(file) || row < group.next - 1 || row >= group.end) {
      try (ParquetFileReader reader = open(new Path(URI.create(file)), hadoop.value())) {
        group = new RowGroup(file, reader, name, row);
      }
    }
    byte[] bytes = group.at(row);
    if (bytes == null) {
      return null;
    }
    if (type.equals(DataTypes.StringType)) {
      ByteBuffer halves = ByteBuffer.wrap(bytes);
      return new UUID(halves.getLong(), halves.getLong()).toString();
    }
    float[] values = ElementType.FLOAT16.littleEndianFloats(bytes);
    return type.equals(Columns.FLOATS) ? values : (Object) values[0];
  }

  /** The column's values in the row group that holds some row. */
  private static final class RowGroup {
    private final String file;
    private final long end;
    private final ColumnReader halves;

    /** The definition level from which a value is not null. Above it, a list has an element. */
    private final int presentLevel;

    private long next;
    private long valuesLeft;
    private byte @Nullable [] last;
    private ByteBuffer bytes = ByteBuffer.allocate(1 << 12);

    RowGroup(String file, ParquetFileReader reader, String name, long row) throws IOException {
      this.file = file;
      int index = 0;
      while (next + reader.getRowGroups().get(index).getRowCount() <= row) {
        next += reader.getRowGroups().get(index++).getRowCount();
      }
      MessageType schema =
          new MessageType("one", reader.getFileMetaData().getSchema().getType(name));
      reader.setRequestedSchema(schema);
      PageReadStore pages = reader.readRowGroup(index);
      ColumnDescriptor column = schema.getColumns().get(0);
      end = next + pages.getRowCount();
      valuesLeft = pages.getPageReader(column).getTotalValueCount();
      presentLevel = schema.getType(0).isRepetition(Type.Repetition.OPTIONAL) ? 1 : 0;
      halves =
          new ColumnReadStoreImpl(
                  pages,
                  new GroupRecordConverter(schema).getRootConverter(),
                  schema,
                  reader.getFileMetaData().getCreatedBy())
              .getColumnReader(column);
    }

    byte @Nullable [] at(long row) {
      for (; next <= row; next++) {
        last = read();
      }
      return last;
    }

    /**
     * The bytes of the next row's values, with NaN for a null element; null if the row has none.
     */
    private byte @Nullable [] read() {
      boolean isNull = halves.getCurrentDefinitionLevel() < presentLevel;
      bytes.clear();
      do {
        if (bytes.remaining() < 2) {
          bytes = ByteBuffer.allocate(2 * bytes.capacity()).put(bytes.flip());
        }
        if (halves.getCurrentDefinitionLevel() == halves.getDescriptor().getMaxDefinitionLevel()) {
          bytes.put(halves.getBinary().toByteBuffer());
        } else if (halves.getCurrentDefinitionLevel() > presentLevel) {
          bytes.putShort((short) -1); // All bits set is a NaN.
        }
        halves.consume();
      } while (--valuesLeft > 0 && halves.getCurrentRepetitionLevel() > 0);
      return isNull ? null : Arrays.copyOf(bytes.array(), bytes.position());
    }
  }
}

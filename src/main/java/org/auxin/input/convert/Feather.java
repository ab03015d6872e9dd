package org.auxin.input.convert;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonNull;
import com.google.gson.JsonObject;
import com.google.gson.JsonPrimitive;
import java.io.IOException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.util.List;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.apache.arrow.vector.BaseIntVector;
import org.apache.arrow.vector.DateDayVector;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.FloatingPointVector;
import org.apache.arrow.vector.TimeStampVector;
import org.apache.arrow.vector.complex.StructVector;
import org.apache.arrow.vector.dictionary.DictionaryProvider;
import org.apache.arrow.vector.ipc.ArrowFileReader;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.DictionaryEncoding;
import org.auxin.error.UserException;
import org.auxin.input.files.ByteSource;
import org.auxin.input.files.Conversion;
import org.auxin.input.files.Cursor;
import org.auxin.input.files.SourceChannel;
import org.auxin.table.parse.CellText;
import org.jspecify.annotations.Nullable;

/** A Feather file, which is Arrow's file format, as JSON lines. */
final class Feather implements Conversion {
  @Override
  public Cursor<String> lines(ByteSource stored, @Nullable String part) {
    if (stored.length() == ByteSource.UNKNOWN) {
      throw UserException.of("%s is a compressed Feather file. Unpack it first.", stored.name());
    }
    SourceChannel channel = new SourceChannel(stored);
    BufferAllocator memory = new RootAllocator();
    ArrowFileReader reader = new ArrowFileReader(channel, memory, new ArrowCodecs());
    return new Cursor<>() {
      private int row;
      private int rows;

      @Override
      public @Nullable String next() throws IOException {
        try {
          for (; row == rows; row = 0, rows = reader.getVectorSchemaRoot().getRowCount()) {
            if (!reader.loadNextBatch()) {
              return null;
            }
          }
          JsonObject line = object(reader.getVectorSchemaRoot().getFieldVectors(), row++, reader);
          // pandas keeps an index without a name in such a column.
          line.remove("__index_level_0__");
          return line.toString();
        } catch (IOException | RuntimeException damage) {
          channel.rethrowFailure();
          throw UserException.of(
              "%s is truncated, or uses a part of Arrow that this Spark does not have (%.100s). Copy it again, or save it with to_parquet.",
              stored.name(), String.valueOf(damage.getMessage()));
        }
      }

      @Override
      public void close() throws IOException {
        try (memory) {
          reader.close();
        }
      }
    };
  }

  private static JsonObject object(List<FieldVector> columns, int row, DictionaryProvider names) {
    JsonObject object = new JsonObject();
    columns.forEach(column -> object.add(column.getName(), cell(column, row, names)));
    return object;
  }

  private static JsonElement cell(FieldVector column, int row, DictionaryProvider names) {
    if (column.isNull(row)) {
      return JsonNull.INSTANCE;
    }
    DictionaryEncoding coded = column.getField().getDictionary();
    if (coded != null) {
      return cell(
          names.lookup(coded.getId()).getVector(),
          (int) ((BaseIntVector) column).getValueAsLong(row),
          names);
    }
    if (column instanceof StructVector struct) {
      return object(struct.getChildrenFromFields(), row, names);
    }
    ArrowType type = column.getField().getType();
    if (column instanceof TimeStampVector times
        && type instanceof ArrowType.Timestamp time
        && time.getTimezone() != null) {
      Instant instant = Instant.EPOCH.plus(times.get(row), unit(time.getUnit().name()));
      return new JsonPrimitive(
          instant.atZone(ZoneId.of(time.getTimezone())).toOffsetDateTime().toString());
    }
    if (column instanceof DateDayVector days) {
      return new JsonPrimitive(LocalDate.ofEpochDay(days.get(row)).toString());
    }
    if (type instanceof ArrowType.Time time && column.getObject(row) instanceof Number count) {
      return new JsonPrimitive(
          LocalTime.MIDNIGHT.plus(count.longValue(), unit(time.getUnit().name())).toString());
    }
    if (column instanceof FloatingPointVector real && column.getObject(row) instanceof Short) {
      return value((float) real.getValueAsDouble(row));
    }
    if (column instanceof BaseIntVector whole) {
      return new JsonPrimitive(whole.getValueAsLong(row));
    }
    return value(column.getObject(row));
  }

  private static ChronoUnit unit(String name) {
    return switch (name) {
      case "SECOND" -> ChronoUnit.SECONDS;
      case "MILLISECOND" -> ChronoUnit.MILLIS;
      case "MICROSECOND" -> ChronoUnit.MICROS;
      default -> ChronoUnit.NANOS;
    };
  }

  private static JsonElement value(@Nullable Object value) {
    if (value == null) {
      return JsonNull.INSTANCE;
    }
    if (value instanceof List<?> items) {
      JsonArray list = new JsonArray();
      items.forEach(item -> list.add(value(item)));
      return list;
    }
    if (value instanceof Number number && Double.isFinite(number.doubleValue())) {
      return new JsonPrimitive(number);
    }
    return new JsonPrimitive(
        value instanceof byte[] bytes ? CellText.ofBytes(bytes) : value.toString());
  }
}

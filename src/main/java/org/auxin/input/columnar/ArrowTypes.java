package org.auxin.input.columnar;

import java.nio.ByteBuffer;
import java.time.temporal.ChronoUnit;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.apache.arrow.flatbuf.Duration;
import org.apache.arrow.flatbuf.Field;
import org.apache.arrow.flatbuf.Message;
import org.apache.arrow.flatbuf.Schema;
import org.apache.arrow.flatbuf.Timestamp;
import org.apache.arrow.flatbuf.Type;
import org.apache.parquet.hadoop.metadata.FileMetaData;

/**
 * The types that Parquet lacks, and that pandas and other users of Arrow keep in a file's footer.
 *
 * @param durations the unit of each column of lengths of time
 * @param zones the zone of each column of times that has one
 */
record ArrowTypes(Map<String, ChronoUnit> durations, Map<String, String> zones) {
  private static final List<ChronoUnit> UNITS =
      List.of(ChronoUnit.SECONDS, ChronoUnit.MILLIS, ChronoUnit.MICROS, ChronoUnit.NANOS);

  static ArrowTypes of(FileMetaData footer) {
    ArrowTypes types = new ArrowTypes(new TreeMap<>(), new TreeMap<>());
    String stored = footer.getKeyValueMetaData().get("ARROW:schema");
    if (stored == null) {
      return types;
    }
    ByteBuffer bytes = ByteBuffer.wrap(Base64.getMimeDecoder().decode(stored));
    // The message follows its length, and since Arrow 0.15 a mark before that.
    Schema schema = new Schema();
    Message.getRootAsMessage(bytes.position(bytes.getInt(0) == -1 ? 8 : 4)).header(schema);
    for (int i = 0; i < schema.fieldsLength(); i++) {
      Field field = schema.fields(i);
      if (field.typeType() == Type.Duration) {
        types.durations.put(
            field.name(), UNITS.get(((Duration) field.type(new Duration())).unit()));
      } else if (field.typeType() == Type.Timestamp) {
        Optional.ofNullable(((Timestamp) field.type(new Timestamp())).timezone())
            .ifPresent(zone -> types.zones.put(field.name(), zone));
      }
    }
    return types;
  }
}

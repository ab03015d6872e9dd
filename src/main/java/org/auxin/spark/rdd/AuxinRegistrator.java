package org.auxin.spark.rdd;

import com.esotericsoftware.kryo.Kryo;
import java.util.stream.Stream;
import org.apache.spark.serializer.KryoRegistrator;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.expressions.GenericRow;
import org.apache.spark.sql.catalyst.expressions.GenericRowWithSchema;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.util.io.ChunkedByteBuffer;

/**
 * For {@code spark.kryo.registrator}, where {@code spark.kryo.registrationRequired} is on. Users'
 * settings hold this name.
 */
public final class AuxinRegistrator implements KryoRegistrator {
  @Override
  public void registerClasses(Kryo kryo) {
    Stream.of(
            JavaSerialized.class,
            JavaSerialized[].class,
            Object[].class,
            String[][].class,
            Row[].class,
            GenericRow.class,
            GenericRowWithSchema.class)
        .forEach(kryo::register);
    // Spark leaves these out, though its own joins and rows need them.
    Stream.of(ChunkedByteBuffer[].class, ArrayType.class, MapType.class, DecimalType.class)
        .forEach(kryo::register);
    Stream.of(
            DataTypes.BinaryType,
            DataTypes.BooleanType,
            DataTypes.ByteType,
            DataTypes.ShortType,
            DataTypes.IntegerType,
            DataTypes.LongType,
            DataTypes.FloatType,
            DataTypes.DoubleType,
            DataTypes.StringType,
            DataTypes.DateType,
            DataTypes.TimestampType,
            DataTypes.TimestampNTZType)
        .forEach(type -> kryo.register(type.getClass()));
  }
}

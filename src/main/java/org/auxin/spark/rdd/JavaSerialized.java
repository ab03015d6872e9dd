package org.auxin.spark.rdd;

import com.esotericsoftware.kryo.DefaultSerializer;
import com.esotericsoftware.kryo.serializers.JavaSerializer;
import java.io.Serializable;

/**
 * Wraps a value that Spark caches, shuffles or collects, so that Java serialisation carries it even
 * when the session uses Kryo, which fails on records and immutable lists.
 */
@DefaultSerializer(JavaSerializer.class)
public final class JavaSerialized<T> implements Serializable, AutoCloseable {

  public final T value;

  public JavaSerialized(T value) {
    this.value = value;
  }

  /** A value that holds something outside the heap. */
  public interface Releasable {
    void release();
  }

  /** Spark calls this when it drops the value from memory. */
  @Override
  public void close() {
    if (value instanceof Releasable held) {
      held.release();
    }
  }
}

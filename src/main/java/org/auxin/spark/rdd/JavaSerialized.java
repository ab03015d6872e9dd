package org.auxin.spark.rdd;

import com.esotericsoftware.kryo.DefaultSerializer;
import com.esotericsoftware.kryo.serializers.JavaSerializer;
import java.io.Serializable;
import org.apache.spark.TaskContext;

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

  /**
   * Spark calls this when it drops the value from memory. A task that evicts it to make room may
   * have a neighbour that still reads it, so then it is left to the garbage collector.
   */
  @Override
  public void close() {
    if (TaskContext.get() == null && value instanceof Releasable held) {
      held.release();
    }
  }
}

package org.auxin.spark.storage;

import java.io.Serializable;
import org.apache.commons.lang3.SerializationUtils;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.util.SerializableConfiguration;
import org.jspecify.annotations.Nullable;

/**
 * Hadoop's settings for tasks, unpacked only by those that use them. Writing or reading the
 * thousand entries takes several milliseconds, which every stage built on a cached file would pay.
 */
public final class PackedConfiguration implements Serializable {

  private final byte[] packed;
  private transient @Nullable Configuration unpacked;

  public PackedConfiguration(Configuration configuration) {
    packed = SerializationUtils.serialize(new SerializableConfiguration(configuration));
  }

  public synchronized Configuration value() {
    if (unpacked == null) {
      unpacked = SerializationUtils.<SerializableConfiguration>deserialize(packed).value();
    }
    return unpacked;
  }
}

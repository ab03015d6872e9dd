package org.auxin.job.hash;

import org.apache.spark.sql.api.java.UDF1;
import org.auxin.hashing.BatchEncoder;
import org.auxin.hashing.CodeModel;
import org.auxin.math.Row;
import org.auxin.spark.rows.FeatureColumn;
import org.jspecify.annotations.Nullable;

/** Encodes a column in Spark SQL. Every task has its own copy, and so its own encoder. */
final class EncodeFunction implements UDF1<@Nullable Object, byte @Nullable []> {

  private final CodeModel model;
  private final FeatureColumn features;
  private transient @Nullable BatchEncoder encoder;

  EncodeFunction(CodeModel model, FeatureColumn features) {
    this.model = model;
    this.features = features;
  }

  /** Synchronised because the driver's threads share one copy when Spark evaluates local data. */
  @Override
  public synchronized byte @Nullable [] call(@Nullable Object value) {
    if (value == null) {
      return null;
    }
    Row row = features.require(value, model.width());
    if (encoder == null) {
      encoder = model.encoder(1);
    }
    return encoder.encode(row);
  }
}

package org.auxin.job.hash;

import java.util.Arrays;
import java.util.HexFormat;
import java.util.Optional;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.MetadataBuilder;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.hashing.CodeModel;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.job.ModelInput;
import org.auxin.math.Matrix;
import org.auxin.rounds.BundleFormat;
import org.auxin.rounds.RowBlock;
import org.auxin.search.Metric;
import org.auxin.search.VectorScaling;

/**
 * A hash model's way from a DataFrame's vectors to a column of codes.
 *
 * @param column the name of the column of codes
 */
public record HashCodes(CodeModel model, ModelInput input, String column) {
  /** The key under which a column of codes names the model that made them. */
  private static final String ENCODED_BY = "auxin.model";

  public Dataset<Row> addTo(Dataset<?> data) {
    addedTo(data.schema());
    FeatureSource features = input.checked(data);
    Column code =
        functions
            .udf(new EncodeFunction(model, features.form()), DataTypes.BinaryType)
            .apply(features.column());
    return data.select(functions.col("*"), code.as(column, metadata()));
  }

  /** The schema of {@link #addTo}'s result. */
  public StructType addedTo(StructType schema) {
    input.in(schema);
    return withCodes(schema, column, metadata());
  }

  public static StructType withCodes(StructType schema, String column, Metadata metadata) {
    if (Arrays.stream(schema.fieldNames()).anyMatch(column::equalsIgnoreCase)) {
      throw UserException.of(
          "The data already has a column named %s. Set another outputCol.", column);
    }
    return schema.add(column, DataTypes.BinaryType, true, metadata);
  }

  /** Whether this model made a column of codes, if the column says. */
  public Optional<Boolean> made(StructField codes) {
    return Optional.of(codes.metadata())
        .filter(known -> known.contains(ENCODED_BY))
        .map(known -> known.getString(ENCODED_BY).equals(fingerprint(model)));
  }

  /** The same rows, but under cosine a vector of zeros is refused by its number. */
  public static JavaRDD<RowBlock> usable(JavaRDD<RowBlock> pieces, Metric metric) {
    if (metric != Metric.COSINE) {
      return pieces;
    }
    return pieces.map(
        piece -> {
          Matrix vector = new Matrix(1, piece.rows().width());
          for (int row = 0; row < piece.count(); row++) {
            piece.rows().copy(row, vector);
            if (vector.squaredNorm(0) == 0) {
              throw VectorScaling.zeroVector("Row " + piece.ids()[row]);
            }
          }
          return piece;
        });
  }

  static String fingerprint(CodeModel model) {
    return HexFormat.of().toHexDigits(Arrays.hashCode(BundleFormat.encode(model.toBundle())));
  }

  private Metadata metadata() {
    return new MetadataBuilder().putString(ENCODED_BY, fingerprint(model)).build();
  }
}

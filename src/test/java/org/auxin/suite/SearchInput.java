package org.auxin.suite;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/**
 * The same few vectors in each form that a search may meet. The first kinds vary the id, and the
 * others the column of vectors. Ids rise with the row's number {@code n}.
 */
enum SearchInput {
  NO_ID("no id", null, null, n -> null),
  INT_ID("int ids", "id", "int(n + 100)", n -> n + 100),
  LONG_ID("long ids", "id", "n + 5000000000", n -> n + 5_000_000_000L),
  TEXT_ID("text ids", "id", "concat('r', n + 10)", n -> "r" + (n + 10)),
  // The rows that are appended to an index have plain integers, from 100.
  NUMBER_LIKE_ID("text like numbers", "id", "lpad(n + 94, 3, '0')", n -> "%03d".formatted(n + 94)),
  DOUBLE_ID("doubles", "id", "double(n + 10000001)", n -> n + 10_000_001),
  DECIMAL_ID("decimals", "id", "cast(n + 10.25 as decimal(6, 2))", n -> (n + 10) + ".25"),
  UPPER_CASE_ID("ID", "ID", "n + 100", n -> n + 100),
  NAMED_KEY("a named key", "doc_id", "n + 100", n -> n + 100),
  DOUBLE_ARRAY("arrays of doubles", "cast(v as array<double>) as features"),
  INT_ARRAY("arrays of ints", "cast(v as array<int>) as features"),
  DENSE_VECTOR("ML Vectors", "dense as features"),
  SPARSE_VECTOR("ML Vectors", "sparse as features"),
  BYTES("bytes", "bytes as features"),
  OTHER_NAME("another name", "v as embedding"),
  NUMERIC_COLUMNS("numeric columns", "v[0] as x", "v[1] as y", "v[2] as z");

  /** Rows 0 and 7, and 2, 3 and 11, lie within {@link #WITHIN}. No two distances of a query tie. */
  static final float[][] BASE = {
    {0, 10, 200}, {90, 0, 3}, {40, 41, 0}, {41, 41, 1}, {255, 7, 19}, {5, 130, 77},
    {160, 220, 0}, {1, 10, 201}, {0, 0, 66}, {120, 99, 140}, {210, 180, 250}, {42, 42, 1}
  };

  static final float[][] QUERIES = {{3, 0, 190}, {50, 45, 0}, {200, 150, 180}};
  static final double WITHIN = 2;

  /** An index is built of so many rows, and the others are appended. */
  static final int BUILT = 6;

  /** The kind as the table of refusals calls it. */
  final String title;

  /** Null if there is none. */
  final String idColumn;

  private final String idSql;
  private final IntFunction<Object> spelling;
  private final List<String> vectorSql;

  SearchInput(String title, String idColumn, String idSql, IntFunction<Object> spelling) {
    this(title, idColumn, idSql, spelling, List.of("v as features"));
  }

  SearchInput(String title, String... vectorSql) {
    this(title, "id", "n + 100", n -> n + 100, List.of(vectorSql));
  }

  SearchInput(
      String title,
      String idColumn,
      String idSql,
      IntFunction<Object> spelling,
      List<String> vectorSql) {
    this.title = title;
    this.idColumn = idColumn;
    this.idSql = idSql;
    this.spelling = spelling;
    this.vectorSql = vectorSql;
  }

  /** The id of a row of the base, as a CSV file spells it. */
  String id(int row) {
    return String.valueOf(idColumn == null ? row : spelling.apply(row));
  }

  String queryId(int query) {
    return id(idColumn == null ? query : BASE.length + query);
  }

  /** What SQL ranks by. */
  String vectorColumn() {
    return this == OTHER_NAME ? "embedding" : this == NUMERIC_COLUMNS ? "x" : "features";
  }

  /** Some of the rows, where the queries come after the base. */
  Dataset<Row> rows(SparkSession spark, int from, int to) {
    List<Row> rows = new ArrayList<>();
    for (int n = from; n < to; n++) {
      float[] v = n < BASE.length ? BASE[n] : QUERIES[n - BASE.length];
      org.apache.spark.ml.linalg.Vector dense = Vectors.dense(v[0], v[1], v[2]);
      byte[] bytes = {(byte) v[0], (byte) v[1], (byte) v[2]};
      rows.add(RowFactory.create((long) n, v, dense, dense.toSparse(), bytes));
    }
    StructType schema =
        StructType.fromDDL("n long, v array<float>")
            .add("dense", SQLDataTypes.VectorType())
            .add("sparse", SQLDataTypes.VectorType())
            .add("bytes", DataTypes.BinaryType);

    List<String> columns = new ArrayList<>(vectorSql);
    if (idColumn != null) {
      columns.add(0, idSql + " as " + idColumn);
    }
    return spark.createDataFrame(rows, schema).selectExpr(columns.toArray(String[]::new));
  }

  String format() {
    return this == NUMERIC_COLUMNS ? "csv" : "parquet";
  }
}

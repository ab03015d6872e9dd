package org.auxin.job.search;

import java.util.Map;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.auxin.rounds.Progress;
import org.jspecify.annotations.Nullable;

/** The columns that a {@link KnnJob} will give, which are known without reading a row. */
public final class KnnSchema {
  private KnnSchema() {}

  /** For a base of rows. With no queries it is joined to itself. */
  public static StructType of(
      SearchRequest request, StructType base, @Nullable StructType queries) {
    DataType ids =
        typeOf(
            base, new SearchColumns(base, SearchSession.BASE, Progress.SILENT).ids(request.ids()));
    return carrying(
        carrying(
            plain(request, ids, queries),
            queries == null ? base : queries,
            CarriedColumns.OF_QUERIES,
            request),
        base,
        "",
        request);
  }

  public static StructType of(
      SearchRequest request, OpenIndex index, @Nullable StructType queries) {
    StructType plain = plain(request, new IdNames(index.ids.type(), null).shown(), queries);
    return queries == null ? plain : carrying(plain, queries, CarriedColumns.OF_QUERIES, request);
  }

  private static StructType plain(
      SearchRequest request, DataType ids, @Nullable StructType queries) {
    DataType asking =
        queries == null
            ? ids
            : typeOf(
                queries,
                new SearchColumns(queries, SearchSession.QUERIES, Progress.SILENT)
                    .queryIds(request.queryIds(), request.ids().name()));
    return new StructType()
        .add("query", asking)
        .add("rank", DataTypes.IntegerType)
        .add("id", ids)
        .add("distance", DataTypes.DoubleType);
  }

  private static StructType carrying(
      StructType results, StructType side, String prefix, SearchRequest request) {
    StructType all = results;
    for (Map.Entry<String, StructField> column :
        CarriedColumns.of(results, side, prefix, request).entrySet()) {
      all = all.add(column.getKey(), column.getValue().dataType());
    }
    return all;
  }

  private static DataType typeOf(StructType schema, @Nullable String column) {
    return column == null ? DataTypes.LongType : schema.apply(column).dataType();
  }
}

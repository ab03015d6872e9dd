package org.auxin.job.network;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.LongSummaryStatistics;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.types.UserDefinedType;
import org.auxin.config.Arguments;
import org.auxin.config.CommonFlags;
import org.auxin.error.UserException;
import org.auxin.spark.Failures;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.RowBlocks;
import org.auxin.table.parse.Wording;
import org.jspecify.annotations.Nullable;

/**
 * The flag {@code --site}: the values of a column, each of which gets a partition.
 *
 * @param rows the rows of each site, in the order of the partitions
 */
record Sites(String column, SortedMap<String, Long> rows) {
  /** More values than this are ids rather than places, and would each cost a task in every step. */
  private static final int MAX_SITES = 1000;

  /** Refuses a column that cannot name sites. */
  static void check(StructType schema, String column) {
    DataType type =
        FeatureColumn.field(schema, column, " Name the sites' with siteCol.").dataType();
    if (type instanceof ArrayType
        || type instanceof MapType
        || type instanceof StructType
        || type instanceof UserDefinedType) {
      throw UserException.of(
          "Column %s is of type %s, which cannot name sites. Give --site a column of text or numbers.",
          column, type.simpleString());
    }
  }

  /** Counts the rows of each site. Rows with none are left for the reading of rows to refuse. */
  static Sites of(Dataset<?> data, String column) {
    check(data.schema(), column);
    Column name = name(column);
    SortedMap<String, Long> rows =
        Failures.unwrapped(
            () ->
                Blocks.aggregate(
                    data.filter(name.isNotNull()).select(name).as(Encoders.STRING()).javaRDD(),
                    new TreeMap<String, Long>(),
                    (found, site) -> add(found, site, 1),
                    Sites::addAll));
    if (rows.size() > MAX_SITES) {
      throw UserException.of(
          "The column of --site has over %,d different values, and each would get a partition. Name a column with fewer, such as a region.",
          MAX_SITES);
    }
    if (rows.isEmpty()) {
      throw new UserException("No row has a site. Check the column of --site.");
    }
    return new Sites(column, rows);
  }

  /** The same arguments, with a partition for each site. */
  Arguments partitioned(Arguments arguments) {
    int asked = arguments.get(CommonFlags.PARTITIONS);
    if (asked > 0 && asked != rows.size()) {
      throw UserException.of(
          "--site makes %s, but --partitions is %d. Leave out --partitions.",
          Wording.count(rows.size(), "partition"), asked);
    }
    return arguments.with(CommonFlags.PARTITIONS, rows.size());
  }

  RowBlocks.SiteNumbers numbers() {
    String[] names = rows.keySet().toArray(String[]::new);
    UDF1<@Nullable String, @Nullable Integer> number =
        site -> {
          if (site == null) {
            return null;
          }
          int place = Arrays.binarySearch(names, site);
          if (place < 0) {
            throw UserException.of(
                "The input changed while it was read: the site '%s' is new. Cache or save the rows first.",
                site);
          }
          return place;
        };
    return new RowBlocks.SiteNumbers(
        functions.udf(number, DataTypes.IntegerType).apply(name(column)), names.length);
  }

  /** The sentence that tells the user which site each partition holds. */
  String describe() {
    LongSummaryStatistics sizes =
        rows.values().stream().mapToLong(size -> size).summaryStatistics();
    return String.format(
        Locale.ROOT,
        "Each site has a partition, in the order of their names: %s. They hold from %,d to %,d rows.",
        Wording.quoted(List.copyOf(rows.keySet())),
        sizes.getMin(),
        sizes.getMax());
  }

  /** A row's site as text without padding, or null if it has none. */
  private static Column name(String column) {
    Column text = functions.trim(FeatureColumn.named(column).cast(DataTypes.StringType));
    return functions.when(text.notEqual(""), text);
  }

  private static TreeMap<String, Long> add(TreeMap<String, Long> found, String site, long rows) {
    if (found.size() <= MAX_SITES) {
      found.merge(site, rows, Long::sum);
    }
    return found;
  }

  private static TreeMap<String, Long> addAll(
      TreeMap<String, Long> found, TreeMap<String, Long> more) {
    more.forEach((site, rows) -> add(found, site, rows));
    return found;
  }
}

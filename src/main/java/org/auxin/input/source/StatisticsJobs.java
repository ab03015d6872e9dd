package org.auxin.input.source;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.JobNames;
import org.auxin.table.infer.Recount;
import org.auxin.table.parse.Cells;
import scala.Tuple2;

/** The jobs that survey a table. What reaches the driver does not grow with the rows. */
public final class StatisticsJobs {
  private static final int FAN_IN = 8;

  private StatisticsJobs() {}

  /** Moves from one part's result to another's whatever is large and can be merged in any order. */
  public interface Pool<S> extends Serializable {
    void move(S from, S to);
  }

  /** Each part's result in order, after their bulk was pooled in a tree and left with the first. */
  public static <S> List<S> pooled(Blocks<S> results, Pool<S> pool) {
    Blocks<List<S>> lists = results.map(result -> new ArrayList<>(List.of(result)));
    Blocks.Join<List<S>, List<S>, List<S>> join =
        (all, more) -> {
          pool.move(more.get(0), all.get(0));
          all.addAll(more);
          return all;
        };
    return JobNames.during(
        results.context(),
        "column statistics",
        () -> lists.reduce(join, FAN_IN, FAN_IN).orElseGet(ArrayList::new));
  }

  /** Counts categories exactly, in one shuffle for all columns. */
  public static Recount recount(Supplier<JavaRDD<Cells>> rows) {
    return (cells, limit) -> {
      JavaPairRDD<Tuple2<Integer, String>, Long> counts =
          rows.get()
              .flatMapToPair(
                  row ->
                      Arrays.stream(cells)
                          .filter(cell -> !row.values()[cell].isEmpty())
                          .mapToObj(
                              cell -> new Tuple2<>(new Tuple2<>(cell, row.values()[cell]), 1L))
                          .iterator())
              .reduceByKey(Long::sum);
      return Arrays.stream(cells).mapToObj(cell -> commonest(counts, cell, limit)).toList();
    };
  }

  private static Map<String, Long> commonest(
      JavaPairRDD<Tuple2<Integer, String>, Long> counts, int cell, int limit) {
    Map<String, Long> commonest = new HashMap<>();
    counts
        .filter(count -> count._1()._1() == cell)
        .map(count -> new Tuple2<>(count._1()._2(), count._2()))
        .takeOrdered(limit, new CommonestFirst())
        .forEach(count -> commonest.put(count._1(), count._2()));
    return commonest;
  }

  /** Orders values by their counts, and equals by their text. */
  private static final class CommonestFirst
      implements Comparator<Tuple2<String, Long>>, Serializable {

    @Override
    public int compare(Tuple2<String, Long> one, Tuple2<String, Long> other) {
      int byCount = Long.compare(other._2(), one._2());
      return byCount != 0 ? byCount : one._1().compareTo(other._1());
    }
  }
}

package org.auxin.ml;

import java.util.List;
import org.apache.spark.sql.Dataset;
import org.auxin.job.network.MergeJob;
import org.auxin.network.train.NetworkFlags;

/**
 * Combines trained networks of one architecture into one, as {@code auxin merge} does. Their
 * categories, words and classes are joined by name. The work is done on the driver.
 */
public final class NetworkMerger {

  private NetworkMerger() {}

  /**
   * Merges models that were trained with {@code keepGrams}, each by its share of their rows. The
   * result keeps Gram matrices too, and has the first model's params and settings.
   *
   * @param method {@code gram}, {@code weights} or {@code average}
   * @throws IllegalArgumentException naming the layer or column in which the models cannot be
   *     joined
   */
  public static <M extends NetworkModel<M>> M merge(String method, List<M> models) {
    return merge(method, models, List.of());
  }

  /**
   * Merges any models, with sample rows. They count equally unless all kept Gram matrices.
   *
   * @param method {@code gram}, {@code activations}, {@code weights} or {@code average}
   * @param samples rows in the first model's features column or in plain columns, which need no
   *     labels: one DataFrame for all models, or one for each, like the rows that it was trained on
   * @throws IllegalArgumentException naming the layer or column in which the models cannot be
   *     joined
   */
  public static <M extends NetworkModel<M>> M merge(
      String method, List<M> models, List<? extends Dataset<?>> samples) {
    return new CallerMessages(NetworkFlags.LINEAGE)
        .naming("--merge", "method")
        .naming("--input", "samples")
        .naming("--layers", "layers")
        .naming("--rule", "rule")
        .call(
            () -> {
              MergeJob job =
                  new MergeJob(
                      method, models.stream().map(model -> model.stored).toList(), samples.size());
              M first = models.get(0);
              return first.changed(job.merge(first.input(), samples));
            });
  }
}

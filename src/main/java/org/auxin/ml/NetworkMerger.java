package org.auxin.ml;

import java.util.List;
import org.apache.spark.sql.Dataset;
import org.auxin.job.network.MergeJob;

/**
 * Combines trained networks of one architecture into one, as {@code auxin merge} does. The work is
 * done on the driver, with a few thousand rows drawn from each sample.
 */
public final class NetworkMerger {

  private NetworkMerger() {}

  /**
   * Merges the models in equal shares. The result has the first model's params and settings.
   *
   * @param method {@code gram}, {@code activations}, {@code weights} or {@code average}
   * @param samples rows in the first model's features column, which need no labels: one DataFrame
   *     for all models, or one for each, like the rows that it was trained on
   * @throws IllegalArgumentException if the models differ in layers, features or classes
   */
  public static <M extends NetworkModel<M>> M merge(
      String method, List<M> models, List<? extends Dataset<?>> samples) {
    return new CallerMessages(List.of())
        .naming("--merge", "method")
        .call(
            () -> {
              MergeJob.check(method, models.size(), samples.size());
              M first = models.get(0);
              return first.changed(
                  MergeJob.merge(
                      method,
                      models.stream().map(model -> model.stored).toList(),
                      first.input(),
                      samples));
            });
  }
}

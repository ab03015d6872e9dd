package org.auxin.cli;

import java.io.IOException;
import java.util.List;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.error.UserException;
import org.auxin.job.FrameCache;
import org.auxin.ml.KnnJoin;
import org.auxin.spark.search.IndexManifest;
import org.auxin.spark.storage.Storage;
import picocli.CommandLine.Command;

/** {@code auxin plan knn}: a {@code knn} command line, timed on two samples of its rows. */
@Command(
    name = "knn",
    description = "Predict the time of 'knn', from searches of two samples.",
    footer = "%nExample: auxin plan knn --base vectors.parquet --metric cosine",
    modelTransformer = PlanCommand.WritesNothing.class)
final class PlanKnnCommand extends KnnCommand {
  @Override
  public List<Flag<?>> flags() {
    return CommonFlags.join(super.flags(), List.of(CommonFlags.TRIAL_ROWS));
  }

  @Override
  void run(SparkSession spark) throws IOException {
    if (IndexManifest.isIndex(new Storage(spark), base)) {
      throw UserException.of(
          "%s is an index, which cannot be sampled. Give the vectors that it was made from.", base);
    }
    if (exclude != null) {
      err()
          .println(
              "Warning: the trials leave out --exclude, which makes a search somewhat slower.");
    }
    try (FrameCache cache = new FrameCache()) {
      KnnJoin join = configured(new KnnJoin());
      Sides sides = sides(spark, join, cache);
      out().print(join.plan(sides.base(), sides.queries(), value(CommonFlags.TRIAL_ROWS)));
    }
  }
}

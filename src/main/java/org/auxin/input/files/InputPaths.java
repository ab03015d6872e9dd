package org.auxin.input.files;

import java.io.IOException;
import java.net.URI;
import java.util.Arrays;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.SparkSession;

/** Says which files a location stands for, without reading their rows. */
public final class InputPaths {
  private InputPaths() {}

  /** The files behind a file name, a folder, a glob or a table's name; none if nothing is there. */
  public static List<Path> of(SparkSession spark, String location) throws IOException {
    Configuration configuration = spark.sessionState().newHadoopConf();
    Path path = FileListing.pathOf(location);
    if (!path.getFileSystem(configuration).exists(path)
        && TableSources.isInCatalogue(spark, location, configuration)) {
      return Arrays.stream(spark.table(location).inputFiles())
          .map(file -> new Path(URI.create(file)))
          .toList();
    }
    return FileListing.paths(location, configuration);
  }
}

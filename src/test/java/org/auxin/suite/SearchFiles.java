package org.auxin.suite;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;

/** An input as files, searched from the command line. The base is a folder of two. */
record SearchFiles(SearchInput input, Path folder) implements SearchSource {
  static SearchFiles written(SearchInput input, Path folder) throws IOException {
    SearchFiles files = new SearchFiles(input, folder);
    int rows = SearchInput.BASE.length;
    Path all = folder.resolve("all");
    input
        .rows(TestSpark.local(), 0, rows + SearchInput.QUERIES.length)
        .coalesce(1)
        .write()
        .format(input.format())
        .option("header", true)
        .option("maxRecordsPerFile", SearchInput.BUILT)
        .save(all.toString());
    Files.createDirectory(folder.resolve("base"));
    try (Stream<Path> listed = Files.list(all)) {
      Iterator<Path> parts =
          listed
              .filter(file -> file.getFileName().toString().startsWith("part-"))
              .sorted()
              .iterator();
      for (String name : List.of("base/a", "base/b", "queries")) {
        Files.move(parts.next(), files.file(name));
      }
    }
    return files;
  }

  @Override
  public List<String> knn() throws IOException {
    return search(folder.resolve("base"));
  }

  @Override
  public List<String> dedup() throws IOException {
    return result("dedup", "--input", folder.resolve("base"), "--within", SearchInput.WITHIN);
  }

  @Override
  public List<String> index() throws IOException {
    Path index = folder.resolve("index of files");
    run(index, "index", "--input", file("base/a"));
    run(index, "index", "--input", file("base/b"), "--append");
    return search(index);
  }

  @Override
  public Dataset<Row> table(SparkSession spark, boolean base) {
    return spark
        .read()
        .format(input.format())
        .option("header", true)
        .load((base ? folder.resolve("base") : file("queries")).toString());
  }

  private Path file(String name) {
    return folder.resolve(name + "." + input.format());
  }

  private List<String> search(Path base) throws IOException {
    return result("knn", "--base", base, "--queries", file("queries"), "--k", K);
  }

  private List<String> result(Object... words) throws IOException {
    Path output = Files.createTempDirectory(folder, "result").resolve("rows.csv");
    run(output, words);
    return Files.readAllLines(output).stream().skip(1).toList();
  }

  private void run(Path output, Object... words) {
    List<Object> all = new ArrayList<>(List.of(words));
    all.addAll(List.of("--output", output));
    if (input == SearchInput.NAMED_KEY) {
      all.addAll(List.of("--id", input.idColumn));
    }
    CommandRun.ok(all.toArray());
  }
}

package org.auxin.release;

import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/**
 * A small job for each form that Auxin stores. In a command, {@code @name} is a file among the
 * fixtures, and {@code @@} is the folder that the job writes.
 */
enum StoredJob {
  HASH(train("hash --input @vectors.csv --id id --bits 16 --init pca"), encode(), true),
  OPTIMIZED(train("hash --input @vectors.csv --id id --bits 8 --codes optimized"), encode(), false),
  KERNEL(
      train("hash --input @vectors.csv --id id --bits 8 --encoder rbf --set rbf.centres=8"),
      encode(),
      false),
  ADDITIVE(
      train("hash --input @vectors.csv --id id --bits 32 --codes additive --metric cosine"),
      encode(),
      true),
  CODES(
      List.of("encode --model @hash/stored --input @vectors.csv --id id --output @@"),
      "search --model @hash/stored --base @@ --queries @more-vectors.csv --id id --k 2",
      false),
  TABLE(
      train("network --input @table.csv --label churn --layers 4 --set network.members=2"),
      predict("table.csv --probabilities"),
      true),
  REGRESSION(
      train("network --input @table.csv --label price --task regress --layers 4 --rule admm"),
      predict("table.csv"),
      true),
  WORDS(
      train("network --input @reviews.csv --label liked --layers 2"),
      predict("reviews.csv --probabilities"),
      true),
  LIBSVM(
      train("network --input @rows.libsvm --layers none"),
      predict("rows.libsvm --probabilities"),
      true),
  SPLIT(
      List.of("split --model @regression/stored --workers 2 --output @@"),
      predict("table.csv"),
      false),
  MERGED(
      List.of("merge @regression/stored @regression/stored --input @table.csv --output @@"),
      predict("table.csv"),
      false),
  GRAPH(
      train("graph --input @graph --layers 4 --conv sage --label income --task regress"),
      predict("graph"),
      true),
  COVARIANCE(
      train("covariance --input @vectors.csv --id id"), predict("vectors.csv --id id"), true),
  INDEX(index("vectors.csv", "more-vectors.csv", ""), knn("more-vectors.csv"), false),
  NAMED_INDEX(
      index("named.csv", "more-named.csv", " --metric cosine"), knn("more-named.csv"), false),
  CODED_INDEX(index("named.csv", "more-named.csv", " --bytes 4"), knn("more-named.csv"), false);

  static final int ROUNDS = 3;

  private final List<String> writes;
  private final String reads;
  final boolean hasCheckpoints;

  StoredJob(List<String> writes, String reads, boolean hasCheckpoints) {
    this.writes = writes;
    this.reads = reads;
    this.hasCheckpoints = hasCheckpoints;
  }

  /** This job's own folder among the fixtures. */
  Path in(Path fixtures) {
    return fixtures.resolve(name().toLowerCase(Locale.ROOT).replace('_', '-'));
  }

  /** The commands that write the folder of that name, each followed by the further words. */
  List<Object[]> writing(Path fixtures, String folder, String more) {
    return writes.stream().map(command -> words(command + more, fixtures, folder)).toList();
  }

  /** The command that uses the folder of that name, and writes a CSV file beside it. */
  Object[] reading(Path fixtures, String folder, String csv) {
    String output = fixtures.relativize(in(fixtures).resolve(csv)).toString();
    return words(reads + " --output @" + output, fixtures, folder);
  }

  /** The flag that keeps checkpoints in this job's folder of that name. */
  String checkpoints(Path fixtures, String folder) {
    return " --checkpoint @" + fixtures.relativize(in(fixtures).resolve(folder));
  }

  private Object[] words(String command, Path fixtures, String folder) {
    return Arrays.stream(command.split(" ", -1))
        .map(
            word -> {
              if (word.equals("@@")) {
                return in(fixtures).resolve(folder);
              }
              return word.startsWith("@") ? fixtures.resolve(word.substring(1)) : word;
            })
        .toArray();
  }

  private static List<String> train(String words) {
    return List.of("train " + words + " --model @@ --partitions 2 --rounds " + ROUNDS);
  }

  private static List<String> index(String first, String second, String flags) {
    return List.of(
        "index --input @" + first + " --output @@" + flags,
        "index --input @" + second + " --output @@ --append");
  }

  private static String encode() {
    return "encode --model @@ --input @vectors.csv --id id";
  }

  private static String predict(String input) {
    return "predict --model @@ --input @" + input;
  }

  private static String knn(String queries) {
    return "knn --base @@ --k 2 --queries @" + queries;
  }
}

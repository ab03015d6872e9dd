package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.SharedData;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Matching real texts from the command line, with no options but the columns and the threshold. */
@Tag("acceptance")
class MatchingAcceptanceTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({
    "abt-buy, abt.csv, buy.csv, abt_buy_perfect_mapping.csv, name, 0.85, 0.98",
    "amazon-google, Amazon.csv, GoogleProducts.csv, Amzon_GoogleProducts_perfectMapping.csv, title, 0.65, 0.97"
  })
  void theGoldRowComesFirst(
      String set,
      String queries,
      String base,
      String gold,
      String column,
      double first,
      double inTen)
      throws IOException {
    Path data = SharedData.path("matching/" + set);
    Path output = folder.resolve("found.csv");
    CommandRun.ok(
        "knn",
        "--base",
        data.resolve(base),
        "--queries",
        data.resolve(queries),
        "--text",
        column,
        "--output",
        output);
    Map<List<String>, Integer> ranks =
        rows(output).stream()
            .collect(
                Collectors.toMap(
                    row -> List.of(row.get(0), row.get(2)), row -> Integer.valueOf(row.get(1))));
    int[] found =
        rows(data.resolve(gold)).stream()
            .mapToInt(pair -> ranks.getOrDefault(pair, Integer.MAX_VALUE))
            .toArray();
    double[] shares =
        IntStream.of(1, 10)
            .mapToDouble(
                top ->
                    Arrays.stream(found).filter(rank -> rank <= top).count()
                        / (double) found.length)
            .toArray();
    System.out.printf("%s: first %.3f, in the first ten %.3f%n", set, shares[0], shares[1]);
    assertThat(shares[0]).isGreaterThanOrEqualTo(first);
    assertThat(shares[1]).isGreaterThanOrEqualTo(inTen);
  }

  @Test
  void theRecordsOfOnePersonMakeOneGroup() throws IOException {
    Path output = folder.resolve("people.csv");
    double best = 0;
    for (double within : new double[] {0.5, 0.6, 0.7}) {
      CommandRun.ok(
          "dedup",
          "--input",
          SharedData.path("matching/febrl/dataset3.csv"),
          "--id",
          "rec_id",
          "--text",
          "given_name,surname,street_number,address_1,address_2,suburb,postcode,state,date_of_birth,soc_sec_id",
          "--within",
          within,
          "--output",
          output,
          "--overwrite");
      List<List<String>> rows = rows(output);
      Function<List<String>, String> person = row -> row.get(0).split("-", -1)[1];
      double f1 =
          2.0
              * pairs(rows, row -> person.apply(row) + " " + row.get(1))
              / (pairs(rows, person) + pairs(rows, row -> row.get(1)));
      System.out.printf("FEBRL within %s: pair F1 %.4f%n", within, f1);
      best = Math.max(best, f1);
    }
    assertThat(best).isGreaterThanOrEqualTo(0.99);
  }

  @Test
  void jaccardFindsTheCopiedArticlesAndNoOthers() throws IOException {
    Path articles = folder.resolve("articles.tsv");
    Files.write(
        articles,
        Stream.concat(
                Stream.of("id\ttext"),
                Files.readAllLines(SharedData.path("matching/news/articles_2500.train")).stream()
                    .map(line -> line.replaceFirst(" ", "\t")))
            .toList());
    Path matches = folder.resolve("matches.csv");
    CommandRun.ok(
        "dedup",
        "--input",
        articles,
        "--text",
        "text",
        "--metric",
        "jaccard",
        "--within",
        0.5,
        "--output",
        folder.resolve("groups.csv"),
        "--matches",
        matches);
    assertThat(rows(matches).stream().map(row -> Set.of(row.get(0), row.get(1))))
        .containsExactlyInAnyOrderElementsOf(
            Files.readAllLines(SharedData.path("matching/news/articles_2500.truth")).stream()
                .map(line -> Set.of(line.strip().split(" ", -1)))
                .toList());
  }

  private static double pairs(List<List<String>> rows, Function<List<String>, String> key) {
    return rows.stream()
        .collect(Collectors.groupingBy(key, Collectors.counting()))
        .values()
        .stream()
        .mapToDouble(size -> size * (size - 1) / 2.0)
        .sum();
  }

  /** None of these files has a comma within a field. */
  private static List<List<String>> rows(Path file) throws IOException {
    return Files.readAllLines(file).stream()
        .skip(1)
        .map(line -> List.of(line.replace("\"", "").split(",", -1)))
        .toList();
  }
}

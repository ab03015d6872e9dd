package org.auxin.report;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.cluster.ModelKind;
import org.auxin.ml.Deduplicator;
import org.auxin.ml.Frames;
import org.auxin.ml.KnnJoin;
import org.auxin.ml.SearchResult;
import org.auxin.search.BruteForce;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Reports of real runs, in Chromium. The screenshots are left in target/screenshots. */
@Tag("browser")
class BrowserTest {
  private static final String COLUMN = "</td><script>document.title='run'</script>";
  private static final String LABEL = "<style>body{display:none}</style>";
  private static final String FILE = "<img src=x onerror=alert(1)>&amp;\"'.csv";
  private static final List<String> CLASSES =
      List.of("\" onclick=\"alert(2)", "</svg><iframe src=y>", "<!--&lt;" + "w".repeat(200));

  @TempDir static Path folder;
  private static Browser browser;
  private static Path table;

  @BeforeAll
  static void start() throws Exception {
    browser = new Browser(folder);
    List<String> lines = new ArrayList<>(List.of("x," + quoted(COLUMN) + "," + quoted(LABEL)));
    SplittableRandom random = new SplittableRandom(1);
    for (int row = 0; row < 400; row++) {
      double x = row % 3 + random.nextGaussian() / 3;
      lines.add(x + "," + (x * x + random.nextGaussian() / 3) + "," + quoted(CLASSES.get(row % 3)));
    }
    table = Files.write(folder.resolve(FILE), lines);
  }

  @AfterAll
  static void stop() throws Exception {
    if (browser != null) {
      browser.close();
    }
  }

  @Test
  void hostileNamesStayTextInAModelsReport() throws Exception {
    CommandRun.ok(
        "train",
        "network",
        "--input",
        table,
        "--model",
        folder.resolve("dimat"),
        "--label",
        LABEL,
        "--layers",
        8,
        "--epochs",
        3,
        "--strategy",
        "dimat");
    assertThat(titlesOf("dimat"))
        .contains(
            "Learning curve", "Confusion matrix", "Where the time went", "Agents' disagreement");
    assertThat(text())
        .contains(COLUMN, LABEL, FILE, "sample of the training rows")
        .contains(CLASSES);
    assertThat(texts(".matrix .top span", "title")).containsExactlyInAnyOrderElementsOf(CLASSES);
  }

  @Test
  void hostileNamesStayTextInAComparison() throws Exception {
    String missing = "dimat+topology=<b>none";
    CommandRun.ok(
        "compare",
        "--input",
        table,
        "--output",
        folder.resolve("compare"),
        "--label",
        LABEL,
        "--layers",
        8,
        "--epochs",
        3,
        "--methods",
        "adam,local-sgd," + missing);
    assertThat(titlesOf("compare"))
        .contains(
            "Results", "Quality against time", "Quality against bytes", "Where the time went");
    assertThat(text()).contains(COLUMN, LABEL, FILE).contains(CLASSES);
    assertThat(texts(".results .key", "textContent")).containsExactly("adam", "local-sgd", missing);
  }

  @Test
  void eachJobShowsWhatFitsIt() throws Exception {
    CommandRun.ok(ModelKind.HASH.train(ModelKind.HASH.input(folder), folder.resolve("hash")));
    assertThat(titlesOf("hash")).contains("Recall", "Learning curve");
    CommandRun.ok(ModelKind.GRAPH.train(ModelKind.GRAPH.input(folder), folder.resolve("gcn")));
    assertThat(titlesOf("gcn")).contains("ADMM residuals", "Confusion matrix");
    CommandRun.ok(
        "train",
        "network",
        "--input",
        table,
        "--model",
        folder.resolve("regression"),
        "--label",
        COLUMN,
        "--task",
        "regress",
        "--set",
        "network.recipe=plain",
        "--layers",
        8,
        "--rounds",
        1);
    assertThat(titlesOf("regression")).contains("Predicted against true");
    assertThat(texts(".dots circle", "tagName"))
        .as("each row there and among the residuals")
        .hasSize(2 * 400);
  }

  @Test
  void searchesShowTheirRecallCellsAndGroups() throws Exception {
    Dataset<Row> rows = Frames.of(TestSpark.local(), BruteForce.rows(0, 16_000, 8), 2);
    try (SearchResult neighbours = new KnnJoin().selfJoin(rows);
        SearchResult groups = new Deduplicator().setWithin(0.1).groups(rows)) {
      Files.writeString(
          Files.createDirectory(folder.resolve("knn")).resolve("report.html"),
          neighbours.reportHtml());
      Files.writeString(
          Files.createDirectory(folder.resolve("dedup")).resolve("report.html"),
          groups.reportHtml());
    }
    assertThat(titlesOf("knn")).contains("Recall against time", "Sizes of the cells");
    assertThat(titlesOf("dedup")).contains("Sizes of the groups");
  }

  @Test
  void hostileTextsStayTextInTheReportOfDuplicates() throws Exception {
    Dataset<Row> rows =
        TestSpark.local()
            .range(200)
            .select(
                functions.concat(functions.lit(LABEL), functions.col("id")).as("id"),
                functions
                    .concat(
                        functions.lit(COLUMN),
                        functions.expr(
                            "concat(' ', repeat(md5(string(id div 2)), 3), ' ', left(sha1(string(id)), int(id div 8)))"))
                    .as("text"));
    try (SearchResult groups = new Deduplicator().setText("text").setWithin(0.1).groups(rows)) {
      Files.writeString(
          Files.createDirectory(folder.resolve("texts")).resolve("report.html"),
          groups.reportHtml());
    }
    assertThat(titlesOf("texts"))
        .startsWith("Nearest distances", "Rows dropped at other thresholds")
        .contains(
            "Pairs just inside the threshold",
            "Pairs just outside the threshold",
            "The widest groups");
    assertThat(text()).contains(COLUMN, LABEL);
  }

  @Test
  void aLongRunWithManyClassesFits() throws Exception {
    Files.writeString(
        Files.createDirectory(folder.resolve("long")).resolve("report.html"),
        SyntheticReports.report(
            500, 300, round -> round % 3 == 0 ? Double.NaN : 1e6 / round / round));
    assertThat(titlesOf("long")).contains("Confusion matrix");
  }

  /** Opens a folder's report, checks what must hold for every page, and lists its figures. */
  private static List<String> titlesOf(String name) throws Exception {
    Path page = folder.resolve(name).resolve("report.html");
    assertThat(browser.open(page)).containsExactly(page.toUri().toString());
    assertThat(browser.log("browser")).as("the console, which names any blocked request").isEmpty();
    assertThat(texts("script, img, iframe, body style, td b, p b, [onclick], [src]", "outerHTML"))
        .isEmpty();
    assertThat(browser.evaluate("document.title").getAsString()).startsWith("Auxin: ");
    List<String> inks = new ArrayList<>();
    for (int width : new int[] {1200, 340}) {
      browser.look(width, width == 1200 ? "light" : "dark");
      browser.screenshot(
          TestSpark.buildFolder().resolve("screenshots/" + name + "-" + width + ".png"));
      browser.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)");
      assertThat(browser.evaluate("document.documentElement.scrollWidth").getAsInt())
          .isLessThanOrEqualTo(width);
      assertThat(
              browser
                  .evaluate(
                      "[...document.querySelectorAll('svg text, polyline, circle')].filter(mark => {"
                          + " const box = mark.getBBox(), view = mark.ownerSVGElement.viewBox.baseVal;"
                          + " return box.x < -1 || box.y < -1 || box.x + box.width > view.width + 1"
                          + " || box.y + box.height > view.height + 1; }).map(mark => mark.outerHTML)")
                  .getAsJsonArray())
          .as("marks outside their plot")
          .isEmpty();
      inks.add(browser.evaluate("getComputedStyle(document.body).color").getAsString());
    }
    assertThat(inks).doesNotHaveDuplicates();
    return texts("h2", "textContent");
  }

  private static String text() throws IOException, InterruptedException {
    return browser.evaluate("document.body.innerText").getAsString();
  }

  private static List<String> texts(String selector, String property)
      throws IOException, InterruptedException {
    return browser
        .evaluate(
            "[...document.querySelectorAll('"
                + selector
                + "')].map(found => found."
                + property
                + ")")
        .getAsJsonArray()
        .asList()
        .stream()
        .map(JsonElement::getAsString)
        .toList();
  }

  private static String quoted(String cell) {
    return '"' + cell.replace("\"", "\"\"") + '"';
  }
}

package org.auxin.input;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.types.DataTypes;
import org.auxin.input.source.ReadOptions;
import org.auxin.input.source.ReadOptions.LabelUse;
import org.auxin.table.encode.InputSpec;
import org.junit.jupiter.api.Test;

class CsvInputTest extends ReaderFixture {
  private static final String HEADER = "size,town,label\n";
  private static final String BODY = "1.5,Orléans,oui\n-2,Évry,non\n30.25,Orléans,sûr\n";
  private static final String CLEAN = HEADER + BODY;
  private static final List<String> ROWS =
      List.of("0 0 [1.5, 1.0, 0.0] oui", "1 1 [-2.0, 0.0, 1.0] non", "2 2 [30.25, 1.0, 0.0] sûr");

  @Test
  void howeverItWasSavedATableGivesTheCleanResult() throws IOException {
    Map<String, String> texts = new LinkedHashMap<>();
    texts.put("clean", CLEAN);
    texts.put("mark", "\ufeff" + CLEAN);
    texts.put("crlf", CLEAN.replace("\n", "\r\n").strip());
    texts.put("tabs", CLEAN.replace(',', '\t'));
    texts.put("spaces", CLEAN.replace(",", "   "));
    texts.put("decimal commas", "sep=;\n" + CLEAN.replace(',', ';').replace('.', ','));
    texts.put("quoted", CLEAN.replaceAll("[^,\n]+", " \"$0\" ").replace('.', ','));
    texts.put("padded", CLEAN.replace(",", " ,\u00a0"));
    texts.put("blank rows", "\n" + CLEAN.replace("\n", "\n\n,,\n"));
    texts.put("title", "Towns, 2024\n\n" + CLEAN);
    texts.put("padded title", "Towns;;\n;;\n" + CLEAN.replace(',', ';'));
    texts.put("remarks", "```csv\n" + CLEAN + "# the end\n```\n");
    texts.put("capitals", "SIZE,Town,Label\n" + BODY);
    texts.put("trailing", CLEAN.replace("\n", ",\n"));
    texts.put("index", CLEAN.replaceAll("(?m)^", "7,").substring(1));
    Map<String, byte[]> files = new LinkedHashMap<>();
    texts.forEach((name, text) -> files.put(name, Samples.utf8(text)));
    files.put("utf16", CLEAN.getBytes(StandardCharsets.UTF_16));
    files.put("utf16 unmarked", CLEAN.getBytes(StandardCharsets.UTF_16LE));
    files.put("windows", CLEAN.getBytes(Charset.forName("windows-1252")));
    files.put("gzip", Samples.gzip(Samples.utf8(CLEAN)));
    splitEvery(30);
    for (Map.Entry<String, byte[]> file : files.entrySet()) {
      assertThat(read(write(file.getKey(), file.getValue()), LABELLED))
          .as(file.getKey())
          .isEqualTo(ROWS);
    }
  }

  @Test
  void withNoHeaderColumnsGoByNumber() throws IOException {
    String bare = write("bare.csv", BODY);
    assertRefused(bare, LABELLED, "no header", "--label");
    assertThat(read(bare, LABELLED.label("3"))).isEqualTo(ROWS);
    assertThat(read(write("named.csv", CLEAN), like(bare, LABELLED.label("last")))).isEqualTo(ROWS);
  }

  @Test
  void predictionInputIsMatchedToTraining() throws IOException {
    ReadOptions model = like(write("train.csv", CLEAN), LABELLED);
    assertThat(read(write("a.csv", "note;TOWN;Size\n;Évry;0,5\nx;Paris;2\n"), model))
        .containsExactly("0 0 [0.5, 0.0, 1.0]", "1 1 [2.0, 0.0, 0.0]");
    assertRefused(folder + "/a.csv", model.with("unseen", "refuse"), "line 3", "'Paris'");
    assertThat(read(write("b.csv", BODY), model)).isEqualTo(ROWS);
    assertThat(read(write("c.csv", "4,évry\n"), model)).containsExactly("0 0 [4.0, 0.0, 1.0]");
    assertThat(read(write("none.csv", HEADER + "4,Évry,none\n"), model))
        .containsExactly("0 0 [4.0, 0.0, 1.0] none");
    assertRefused(write("d.csv", "size,label\n1,a\n"), model, "d.csv", "no column named 'town'");
    assertRefused(write("e.csv", "size,town\nbig,Évry\n"), model, "line 2", "'big' is not");
    assertRefused(
        folder + "/train.csv", PLAIN.like(new InputSpec(2)), "train.csv has 3 features", "takes 2");
  }

  @Test
  void theStoredLayoutKeepsItsForm() throws IOException {
    String stored =
        """
        {"version":1,"width":3,"table":{"features":[{"name":"x","fill":2.0},\
        {"name":"c","categories":["a","b"],"fill":0.0}],"columns":["x","c","label"],\
        "header":true,"label":"label","missing":"MEAN"},"numericClasses":["+1","2"]}""";
    String train = write("a.csv", "x,c,label\n1,b,+1\n3,a,2\n");
    assertThat(layout(train, LABELLED.with("missing", "mean")).toJson())
        .startsWith("{\"version\":1,\"width\":3,\"table\":{\"features\":[{\"name\":\"x\",")
        .contains(
            "\"fill\":2.0",
            "\"categories\":[\"a\",\"b\"]",
            stored.substring(stored.indexOf("\"columns"), stored.length() - 1));
    assertThat(layout(train, LABELLED).toJson())
        .as("earlier releases would not fill gaps")
        .startsWith("{\"version\":2");
    ReadOptions early = PLAIN.like(InputSpec.fromJson(stored.replace("MEAN", "REFUSE")));
    assertRefused(write("c.csv", "x,c\n,a\n"), early, "line 2", "empty");
    assertThat(read(write("d.csv", "x,c\n1,NA\n"), early)).containsExactly("0 0 [1.0, 0.0, 0.0]");
    assertThat(
            read(
                write("b.csv", "x,c,label\n,a,1.0\n9,b,\n"),
                PLAIN.labels(LabelUse.OPTIONAL).like(InputSpec.fromJson(stored))))
        .containsExactly("0 0 [2.0, 1.0, 0.0] +1", "1 1 [9.0, 0.0, 1.0] null");
  }

  @Test
  void emptyCellsAreRefusedFilledOrDropped() throws IOException {
    String file = write("a.csv", "x,y\n1,2\n,4\n5,NA\n");
    assertRefused(file, PLAIN, "a.csv, line 3, column 'x'", "empty", "input.missing");
    assertThat(read(file, PLAIN.with("missing", "zero"))).contains("1 1 [0.0, 4.0]");
    assertThat(read(file, PLAIN.with("missing", "mean")))
        .endsWith("1 1 [3.0, 4.0]", "2 2 [5.0, 3.0]");
    assertThat(read(file, PLAIN.with("missing", "drop"))).containsExactly("0 0 [1.0, 2.0]");
    assertRefused(file, LABELLED.label("y").with("missing", "zero"), "line 4", "no label");
  }

  @Test
  void labelsAndIdsKeepTheirSpelling() throws IOException {
    String file = write("a.csv", "key,code,x,label\n-5,007,1,1\n6,8,2,1.0\n7,9,3,+1\n");
    assertThat(read(file, LABELLED.id("CODE").with("ignore", "key")))
        .containsExactly("0 007 [1.0] 1", "1 8 [2.0] 1", "2 9 [3.0] 1");
    ReadOptions numeric = LABELLED.id("key").numericLabel(true).with("text", "x");
    assertThat(read(file, numeric)).startsWith("0 -5 [7.0, 1.0, 0.0, 0.0] 1.0");
    assertThat(Inputs.read(spark, file, numeric).schema().apply("id").dataType())
        .isEqualTo(DataTypes.LongType);
    assertRefused(file, PLAIN.label("lable"), "no column named 'lable'", "--label");
  }

  @Test
  void ambiguityNamesTheOptionThatSettlesIt() throws IOException {
    String thousands = write("a.csv", "x;y\n1,234;2\n");
    assertRefused(thousands, PLAIN, "line 2", "'1,234'", "input.decimal");
    assertThat(read(thousands, PLAIN.with("decimal", "point")))
        .containsExactly("0 0 [1234.0, 2.0]");
    String years = write("b.csv", "x,2020\n1,2\n");
    assertRefused(years, PLAIN, "line 1", "input.header");
    assertThat(read(years, PLAIN.with("header", "true"))).containsExactly("0 0 [1.0, 2.0]");
    assertRefused(write("c.csv", "x,y\n1,2\n3,4\n5,six\n"), PLAIN, "line 4", "'six'", "input.text");
    assertRefused(write("d.csv", "x;y\n1;2,345 €\n"), PLAIN, "line 2", "input.decimal");
    assertRefused(write("e.csv", "x,y\n" + lines(30, "%d,n%<d")), PLAIN, "'y'", "--id");
    assertRefused(write("f.csv", "x,y\n1,2,3\n4,5,6\n"), PLAIN, "line 1", "input.skip");
  }

  @Test
  void splitFilesKeepTheirPositionsAndLineNumbers() throws IOException {
    splitEvery(64);
    String body = lines(40, "%d,1\n");
    write("set/1.csv", "x,y\n" + body);
    write("set/2.csv", "y;x\n" + lines(40, "1;%d"));
    assertThat(read(folder + "/set", PLAIN))
        .isEqualTo(
            IntStream.range(0, 80)
                .mapToObj(i -> i + " " + i + " [" + i % 40 + ".0, 1.0]")
                .toList());
    assertRefused(write("a.csv", "x,y\n" + body + "1\n"), PLAIN, "line 82", "1 cells");
    assertRefused(write("b.csv", "x,y\n" + body + "1,inf\n"), PLAIN, "line 82", "finite");
    assertRefused(write("c.csv", "x,y\n" + body + "1,\"2\n"), PLAIN, "line 82", "never closed");
  }

  @Test
  void quotedLineBreaksSurviveSplitting() throws IOException {
    splitEvery(16);
    String file = write("a.csv", "x,label\n" + lines(6, "%d,\"a \"\"b\"\"\n7,c\n\""));
    assertThat(read(file, LABELLED)).hasSize(6).endsWith("5 5 [5.0] a \"b\"\n7,c");
  }

  @Test
  void tooManyClassesAreRefused() throws IOException {
    assertRefused(write("a.csv", "x,label\n" + lines(100_001, "1,%d")), LABELLED, "100000 classes");
  }

  private static String lines(int count, String format) {
    return IntStream.range(0, count)
        .mapToObj(i -> format.formatted(i) + "\n")
        .collect(Collectors.joining());
  }
}

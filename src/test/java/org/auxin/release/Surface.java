package org.auxin.release;

import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import com.google.gson.JsonElement;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.cli.Main;
import org.auxin.export.OnnxExport;
import org.auxin.ml.CovarianceEstimator;
import org.auxin.ml.CovarianceModel;
import org.auxin.ml.Deduplicator;
import org.auxin.ml.GraphClassificationModel;
import org.auxin.ml.GraphClassifier;
import org.auxin.ml.GraphRegressionModel;
import org.auxin.ml.GraphRegressor;
import org.auxin.ml.HashEstimator;
import org.auxin.ml.HashModel;
import org.auxin.ml.IndexBuilder;
import org.auxin.ml.KnnJoin;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.ml.NetworkClassifier;
import org.auxin.ml.NetworkRegressionModel;
import org.auxin.ml.NetworkRegressor;
import org.auxin.model.format.ModelFolder;
import org.auxin.sql.AuxinExtensions;
import org.auxin.sql.SqlSessions;
import picocli.CommandLine;
import picocli.CommandLine.Model.OptionSpec;

/**
 * Lists the names that users rely on, one to a line. Never write a release's lists again: a new
 * release gets a new folder, which {@link #main} fills, and a line in {@link #RELEASES}.
 */
final class Surface {
  static final List<Path> RELEASES =
      List.of(
          Path.of("src/test/resources/released/f45a6be"),
          Path.of("src/test/resources/released/b37963e"));
  static final String COMMANDS = "commands.txt";
  static final String OPTIONS = "options.txt";
  static final String PARAMS = "params.txt";
  static final String METRICS = "metrics.txt";
  static final String SQL = "sql.txt";
  static final String OUTPUTS = "outputs.txt";

  private static final Path FIXTURES = Path.of("src/test/resources/formats/version-1");
  private static final Pattern FLAG = Pattern.compile("^### `(--[\\w-]+)`");
  private static final Pattern ROW = Pattern.compile("^\\| `([\\w.-]+)` \\|");
  private static final Pattern OPTION = Pattern.compile("^`([\\w.-]+)=");
  private static final Pattern WORDS = Pattern.compile("\\(one of ([^)]+)\\)");

  /** Methods write measures of their own, so each family that does is run once. */
  private static final List<String> RUNS =
      List.of(
          "hash",
          "hash --codes optimized",
          "graph",
          "graph --solver adam",
          "graph --solver admm-paper",
          "network --set network.hold-out=0.2",
          "network --set network.hold-out=0.2 --task regress",
          "network --set network.angles=true --rule dfa",
          "network --rule admm",
          "network --rule mac",
          "network --rule ep",
          "network --optimizer lbfgs",
          "network --optimizer newton-cg",
          "network --codec qcs",
          "network --strategy local-sgd",
          "network --set network.hold-out=0.2 --strategy dimat",
          "covariance");

  private static final Pattern SETTING = Pattern.compile("spark\\.auxin\\.[a-zA-Z.-]*[a-z]");

  private Surface() {}

  /** Records this build as a release, in the folder that the argument names. */
  public static void main(String[] arguments) throws IOException, OrtException {
    Path release = Files.createDirectories(Path.of(arguments[0]));
    Path scratch = Files.createTempDirectory("auxin-surface");
    JavaApiTest.pack(TestSpark.buildFolder().resolve("classes"), release.resolve("api.jar"));
    Files.write(release.resolve(COMMANDS), commands());
    Files.write(release.resolve(OPTIONS), options());
    Files.write(release.resolve(PARAMS), params());
    Files.write(release.resolve(METRICS), metrics(scratch));
    Files.write(release.resolve(SQL), sql());
    Files.write(release.resolve(OUTPUTS), outputs(scratch));
    TestSpark.local().stop();
  }

  /** Each command, and each of its flags with whether it takes a value. */
  static Set<String> commands() {
    Set<String> lines = new TreeSet<>();
    addCommand(new CommandLine(Main.class), lines);
    return lines;
  }

  private static void addCommand(CommandLine command, Set<String> lines) {
    String name = command.getCommandSpec().qualifiedName();
    lines.add(name);
    for (OptionSpec option : command.getCommandSpec().options()) {
      for (String flag : option.names()) {
        lines.add(name + " " + flag + (option.arity().min() > 0 ? " VALUE" : ""));
      }
    }
    command.getSubcommands().values().forEach(inner -> addCommand(inner, lines));
  }

  /** Each method, each option and each word that an option takes, as "auxin methods" has them. */
  static Set<String> options() {
    Set<String> lines = new TreeSet<>();
    String flag = "";
    for (String line : CommandRun.ok("methods", "--markdown").out().lines().toList()) {
      Matcher heading = FLAG.matcher(line);
      Matcher row = ROW.matcher(line);
      if (line.startsWith("#")) {
        flag = heading.find() ? heading.group(1) : "";
      } else if (row.find() && flag.isEmpty()) {
        addOption(row.group(1), line, lines);
      } else if (row.find(0)) {
        lines.add(flag + " " + row.group(1));
        for (String cell : line.split("<br>| \\| ", -1)) {
          Matcher option = OPTION.matcher(cell);
          if (option.find()) {
            addOption(option.group(1), cell, lines);
          }
        }
      }
    }
    return lines;
  }

  private static void addOption(String key, String help, Set<String> lines) {
    lines.add("--set " + key);
    Matcher words = WORDS.matcher(help);
    if (words.find()) {
      for (String word : words.group(1).split(", ", -1)) {
        lines.add("--set " + key + "=" + word);
      }
    }
  }

  /** The name and type of each param, by which Pipelines are saved and grids are built. */
  static Set<String> params() {
    Set<String> lines = new TreeSet<>();
    TestSpark.local();
    for (Params stage :
        List.of(
            new HashEstimator(),
            new NetworkClassifier(),
            new NetworkRegressor(),
            new GraphClassifier(),
            new GraphRegressor(),
            new CovarianceEstimator(),
            new KnnJoin(),
            new IndexBuilder(),
            new Deduplicator(),
            CovarianceModel.load(stored(StoredJob.COVARIANCE)),
            GraphRegressionModel.load(stored(StoredJob.GRAPH)),
            HashModel.load(fixture("hash/model")),
            NetworkClassificationModel.load(fixture("network/model")),
            NetworkRegressionModel.load(stored(StoredJob.REGRESSION)),
            GraphClassificationModel.load(fixture("graph/model")))) {
      for (Param<?> param : stage.params()) {
        lines.add(
            String.join(
                " ",
                stage.getClass().getSimpleName(),
                param.name(),
                param.getClass().getSimpleName()));
      }
    }
    return lines;
  }

  /** The path of each key that a short run writes to metrics.json. */
  static Set<String> metrics(Path scratch) throws IOException {
    Set<String> lines = new TreeSet<>();
    for (String run : RUNS) {
      String text = Files.readString(train(run, scratch).resolve("metrics.json"));
      addKeys("train " + run + ": ", JsonParser.parseString(text), lines);
    }
    for (StoredJob job :
        List.of(
            StoredJob.ADDITIVE,
            StoredJob.TABLE,
            StoredJob.WORDS,
            StoredJob.LIBSVM,
            StoredJob.SPLIT,
            StoredJob.MERGED,
            StoredJob.GRAPH)) {
      Path model = scratch.resolve(job.name());
      job.writing(StoredJobsTest.FIXTURES, model.toAbsolutePath().toString(), "")
          .forEach(CommandRun::ok);
      addKeys(
          job + ": ",
          JsonParser.parseString(Files.readString(model.resolve("metrics.json"))),
          lines);
    }
    return lines;
  }

  /** The extension's name, its functions with their types, and the settings that the code names. */
  static Set<String> sql() throws IOException {
    Set<String> lines = new TreeSet<>(List.of("extension " + AuxinExtensions.class.getName()));
    SparkSession spark = SqlSessions.withExtension();
    for (Row name : spark.sql("SHOW FUNCTIONS LIKE '*auxin*'").collectAsList()) {
      lines.add("function " + name.getString(0));
    }
    Dataset<Row> table =
        spark
            .read()
            .option("header", true)
            .csv(StoredJobsTest.FIXTURES.resolve("table.csv").toString());
    for (Map.Entry<String, StoredJob> call :
        List.of(
            Map.entry("auxin_predict", StoredJob.TABLE),
            Map.entry("auxin_predict", StoredJob.REGRESSION),
            Map.entry("auxin_probability", StoredJob.TABLE))) {
      String result = "%s('%s', *)".formatted(call.getKey(), stored(call.getValue()));
      lines.add(call + " gives " + table.selectExpr(result).schema().fields()[0].dataType().sql());
    }
    try (Stream<Path> files = Files.walk(TestSpark.buildFolder().resolve("classes/org/auxin"))) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        SETTING
            .matcher(Files.readString(file, StandardCharsets.ISO_8859_1))
            .results()
            .forEach(setting -> lines.add("setting " + setting.group()));
      }
    }
    return lines;
  }

  /**
   * ONNX's inputs and outputs, the keys of "evaluate --json", and the columns of "dedup" and
   * "compare". {@link StoredJobsTest} holds the columns of the other commands.
   */
  static Set<String> outputs(Path scratch) throws IOException, OrtException {
    Set<String> lines = new TreeSet<>();
    for (StoredJob job :
        List.of(StoredJob.HASH, StoredJob.TABLE, StoredJob.REGRESSION, StoredJob.GRAPH)) {
      byte[] file = OnnxExport.of(ModelFolder.read(Path.of(stored(job))));
      try (OrtSession onnx = OrtEnvironment.getEnvironment().createSession(file)) {
        lines.add("onnx " + job + " takes " + onnx.getInputNames());
        addInOrder("onnx " + job + " output", onnx.getOutputNames(), lines);
        onnx.getMetadata()
            .getCustomMetadata()
            .keySet()
            .forEach(key -> lines.add("onnx " + job + " metadata " + key));
      }
    }
    Path table = StoredJobsTest.FIXTURES.resolve("table.csv");
    for (StoredJob job : List.of(StoredJob.TABLE, StoredJob.REGRESSION)) {
      addKeys(
          "evaluate " + job + ": ",
          CommandRun.ok("evaluate", "--model", stored(job), "--input", table, "--json").json(),
          lines);
    }
    Path groups = scratch.resolve("groups.csv");
    CommandRun.ok(
        "dedup", "--input", fixture("hash/vectors.fvecs"), "--within", 1, "--output", groups);
    addInOrder("dedup column", header(groups), lines);
    Path compared = scratch.resolve("compared");
    CommandRun.ok(
        "compare",
        "--input",
        table,
        "--label",
        "churn",
        "--output",
        compared,
        "--methods",
        "adam",
        "--rounds",
        1,
        "--layers",
        4);
    addInOrder("compare column", header(compared.resolve("comparison.csv")), lines);
    addKeys(
        "compare: ",
        JsonParser.parseString(Files.readString(compared.resolve("comparison.json"))),
        lines);
    return lines;
  }

  private static List<String> header(Path csv) throws IOException {
    return List.of(Files.readAllLines(csv).get(0).split(",", -1));
  }

  private static void addInOrder(String what, Collection<String> names, Set<String> lines) {
    int place = 0;
    for (String name : names) {
      lines.add(what + " " + ++place + " " + name);
    }
  }

  private static String stored(StoredJob job) {
    return job.in(StoredJobsTest.FIXTURES).resolve("stored").toString();
  }

  private static void addKeys(String path, JsonElement json, Set<String> lines) {
    if (json.isJsonArray()) {
      json.getAsJsonArray().forEach(item -> addKeys(path + "[]", item, lines));
    } else if (json.isJsonObject()) {
      json.getAsJsonObject()
          .asMap()
          .forEach(
              (key, value) -> {
                lines.add(path + "." + key);
                addKeys(path + "." + key, value, lines);
              });
    }
  }

  private static Path train(String run, Path scratch) throws IOException {
    Path model = Files.createTempDirectory(scratch, "run").resolve("model");
    List<Object> words = new ArrayList<>(List.of("train", "--model", model, "--rounds", 2));
    words.addAll(1, List.of(run.split(" ", -1)));
    words.addAll(
        switch (run.split(" ", -1)[0]) {
          case "hash" -> List.of("--input", fixture("hash/vectors.fvecs"), "--bits", 8);
          case "graph" -> List.of("--input", fixture("graph/graph"), "--layers", 4);
          case "covariance" -> List.of("--input", fixture("hash/vectors.fvecs"));
          default -> List.of("--input", table(scratch), "--label", "y", "--layers", 4);
        });
    CommandRun.ok(words.toArray());
    return model;
  }

  /** A table whose label serves as a class and as a number. */
  private static Path table(Path scratch) throws IOException {
    List<String> lines = new ArrayList<>(List.of("a,b,c,y"));
    for (int i = 0; i < 120; i++) {
      lines.add((i % 2 + i % 7 / 10.0) + "," + i % 5 / 4.0 + "," + i % 11 / 9.0 + "," + i % 2);
    }
    return Files.write(scratch.resolve("table.csv"), lines);
  }

  private static String fixture(String path) {
    return FIXTURES.resolve(path).toString();
  }
}

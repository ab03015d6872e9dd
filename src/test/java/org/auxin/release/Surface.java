package org.auxin.release;

import com.google.gson.JsonElement;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.cli.Main;
import org.auxin.ml.GraphClassificationModel;
import org.auxin.ml.GraphClassifier;
import org.auxin.ml.HashEstimator;
import org.auxin.ml.HashModel;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.ml.NetworkClassifier;
import org.auxin.ml.NetworkRegressionModel;
import org.auxin.ml.NetworkRegressor;
import picocli.CommandLine;
import picocli.CommandLine.Model.OptionSpec;

/**
 * Lists the names that users rely on, one to a line. Never write a release's lists again: a new
 * release gets a new folder, which {@link #main} fills, and a line in {@link #RELEASES}.
 */
final class Surface {
  static final List<Path> RELEASES = List.of(Path.of("src/test/resources/released/0.1.0"));
  static final String COMMANDS = "commands.txt";
  static final String OPTIONS = "options.txt";
  static final String PARAMS = "params.txt";
  static final String METRICS = "metrics.txt";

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
          "network --set network.hold-out=0.2 --strategy dimat");

  private Surface() {}

  /** Records this build as a release, in the folder that the argument names. */
  public static void main(String[] arguments) throws IOException {
    Path release = Files.createDirectories(Path.of(arguments[0]));
    Path scratch = Files.createTempDirectory("auxin-surface");
    JavaApiTest.pack(TestSpark.buildFolder().resolve("classes"), release.resolve("api.jar"));
    Files.write(release.resolve(COMMANDS), commands());
    Files.write(release.resolve(OPTIONS), options());
    Files.write(release.resolve(PARAMS), params(scratch));
    Files.write(release.resolve(METRICS), metrics(scratch));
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
  static Set<String> params(Path scratch) throws IOException {
    Set<String> lines = new TreeSet<>();
    Path regressor = train("network --task regress", scratch);
    for (Params stage :
        List.of(
            new HashEstimator(),
            new NetworkClassifier(),
            new NetworkRegressor(),
            new GraphClassifier(),
            HashModel.load(fixture("hash/model")),
            NetworkClassificationModel.load(fixture("network/model")),
            NetworkRegressionModel.load(regressor.toString()),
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
    return lines;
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

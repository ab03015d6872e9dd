package org.auxin.cli;

import java.io.PrintWriter;
import java.util.List;
import java.util.stream.Stream;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.InputOption;
import org.auxin.config.MethodChoice;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.covariance.CovarianceFlags;
import org.auxin.export.OnnxImport;
import org.auxin.graph.GraphFlags;
import org.auxin.graph.GraphOptions;
import org.auxin.graph.GraphSolver;
import org.auxin.hashing.search.RankingFlags;
import org.auxin.hashing.train.HashFlags;
import org.auxin.hashing.train.HashMethods;
import org.auxin.network.NetworkOptions;
import org.auxin.network.plan.MethodRegistry;
import org.auxin.network.plan.Refusals;
import org.auxin.network.split.RePurpose;
import org.auxin.network.split.SplitFlags;
import org.auxin.network.train.NetworkFlags;
import org.auxin.report.TextTable;
import org.auxin.search.SearchFlags;
import org.auxin.spark.runner.SparkFit;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/**
 * {@code auxin methods}: all flags, methods and options, for a terminal or as the page
 * docs/methods.md.
 */
@Command(
    name = "methods",
    description = "List every method with its options, defaults and paper.",
    footer = "%nExample: auxin methods --markdown")
final class MethodsCommand implements Runnable {
  @Spec CommandSpec spec;
  @CommandLine.Mixin HelpFlags help;

  @CommandLine.Option(names = "--markdown", description = "Print Markdown tables.")
  boolean markdown;

  /**
   * The flags and methods of one command, and the options that hold whatever is chosen.
   *
   * @param fixed methods that no flag chooses
   */
  private record Section(
      String title,
      List<Flag<?>> flags,
      List<MethodChoice<?>> choices,
      List<Option<?>> options,
      List<MethodEntry<?>> fixed) {
    Section(
        String title, List<Flag<?>> flags, List<MethodChoice<?>> choices, List<Option<?>> options) {
      this(title, flags, choices, options, List.of());
    }
  }

  private static List<Section> sections() {
    return List.of(
        new Section("knn", SearchFlags.KNN, List.of(), List.of()),
        new Section("index", SearchFlags.INDEX, List.of(), List.of()),
        new Section("dedup", SearchFlags.DEDUP, List.of(), List.of()),
        new Section("cluster", SearchFlags.CLUSTER, List.of(), List.of()),
        new Section("train hash", HashFlags.ALL, HashMethods.CHOICES, HashMethods.OPTIONS),
        new Section("search and evaluate, for hash codes", RankingFlags.ALL, List.of(), List.of()),
        new Section(
            "train network",
            CommonFlags.join(NetworkFlags.ALL, NetworkFlags.LINEAGE),
            List.copyOf(MethodRegistry.CHOICES),
            NetworkOptions.ALL),
        new Section("train graph", GraphFlags.ALL, List.of(GraphSolver.CHOICE), GraphOptions.ALL),
        new Section(
            "train covariance",
            CovarianceFlags.ALL,
            CovarianceFlags.CHOICES,
            CovarianceFlags.OPTIONS),
        new Section("split", SplitFlags.ALL, List.of(), List.of(), List.of(RePurpose.ENTRY)),
        new Section("import", List.of(), List.of(), OnnxImport.OPTIONS),
        new Section("Every train command", CommonFlags.ALL, List.of(), SparkFit.OPTIONS),
        new Section(
            "Reading files",
            List.of(),
            List.of(),
            Stream.of(InputOption.values()).<Option<?>>map(MethodsCommand::described).toList()));
  }

  private static Option<String> described(InputOption option) {
    return Option.text(option.key(), option.defaultValue(), option.help());
  }

  @Override
  public void run() {
    PrintWriter out = spec.commandLine().getOut();
    if (markdown) {
      out.println("# Methods and options\n");
      out.println(
          "The output of `auxin methods --markdown`. Set an option with `--set KEY=VALUE`.");
      sections().forEach(section -> printMarkdown(section, out));
      out.println("\n## What networks refuse\n\n| Method | Reasons |\n|---|---|");
      Refusals.table()
          .forEach((method, reasons) -> printRow(out, method, String.join("<br>", reasons)));
    } else {
      out.println("Set an option with --set KEY=VALUE. The first method of a flag is its default.");
      sections().forEach(section -> printText(section, out));
    }
  }

  private static void printText(Section section, PrintWriter out) {
    out.println("\n" + section.title());
    printOptions(section.options(), "  ", out);
    for (MethodChoice<?> choice : section.choices()) {
      out.println("\n  --" + choice.name() + ": " + choice.question());
      choice.entries().forEach(entry -> printText(entry, out));
    }
    section.fixed().forEach(entry -> printText(entry, out));
  }

  private static void printText(MethodEntry<?> entry, PrintWriter out) {
    out.println("    " + entry.name() + ": " + entry.summary());
    if (!entry.paper().isEmpty()) {
      out.println("      paper: " + entry.paper());
    }
    printOptions(entry.options(), "      ", out);
  }

  private static void printOptions(List<Option<?>> options, String indent, PrintWriter out) {
    TextTable table = new TextTable();
    options.forEach(o -> table.row(indent + o.key() + "=" + o.defaultValue(), explained(o)));
    table.print(out);
  }

  private static void printMarkdown(Section section, PrintWriter out) {
    out.println("\n## " + section.title());
    if (!section.flags().isEmpty()) {
      out.println("\n| Flag | Spark param | Default | Meaning |\n|---|---|---|---|");
      for (Flag<?> flag : section.flags()) {
        String usage = (flag.name() + " " + flag.label()).strip();
        printRow(
            out, "`" + usage + "`", "`" + flag.param() + "`", flag.defaultText(), flag.meaning());
      }
    }
    if (!section.options().isEmpty()) {
      out.println("\n| Option | Default | Meaning |\n|---|---|---|");
      section
          .options()
          .forEach(
              o -> printRow(out, "`" + o.key() + "`", o.defaultValue().toString(), explained(o)));
    }
    for (MethodChoice<?> choice : section.choices()) {
      out.println("\n### `--" + choice.name() + "`: " + choice.question());
      printMarkdown(choice.entries(), out);
    }
    if (!section.fixed().isEmpty()) {
      printMarkdown(section.fixed(), out);
    }
  }

  private static void printMarkdown(List<? extends MethodEntry<?>> entries, PrintWriter out) {
    out.println("\n| Name | Method | Paper | Options |\n|---|---|---|---|");
    for (MethodEntry<?> entry : entries) {
      List<String> options =
          entry.options().stream()
              .map(o -> "`" + o.key() + "=" + o.defaultValue() + "` " + explained(o))
              .toList();
      printRow(
          out,
          "`" + entry.name() + "`",
          entry.summary(),
          entry.paper(),
          String.join("<br>", options));
    }
  }

  private static void printRow(PrintWriter out, String... cells) {
    for (String cell : cells) {
      out.print("| " + cell.replace("|", "\\|") + " ");
    }
    out.println("|");
  }

  private static String explained(Option<?> option) {
    return !option.words().isEmpty()
        ? option.help() + " (" + option.allowed() + ")"
        : option.help();
  }
}

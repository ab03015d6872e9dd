package org.auxin.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Help;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Model.UsageMessageSpec;

/** Arranges the help: commands by the user's task, and common flags before rare ones. */
final class HelpPages {
  /** A heading, and the names of the commands or flags under it. */
  private record Group(String heading, List<String> names) {
    Group(String heading, String names) {
      this(heading, List.of(names.split(", ", -1)));
    }
  }

  private static final List<Group> TASKS =
      List.of(
          new Group("Nearest neighbours, duplicates and clusters", "knn, dedup, index, cluster"),
          new Group(
              "Models of tables, text and graphs",
              "train network, train graph, train covariance, predict, evaluate, inspect, export, import"),
          new Group("Codes and embeddings", "train hash, encode, search"),
          new Group("Training methods", "compare, methods, merge, split"),
          new Group("Trying it, and sizing a cluster", "demo, doctor, plan"));

  private static final List<Group> RARE_FLAGS =
      List.of(
          new Group("On a cluster", "--partitions, --checkpoint, --resume, --runner"),
          new Group(
              "Other methods ('auxin methods' describes them)",
              "--rule, --optimizer, --precondition, --strategy, --codec, --sampler, --shards,"
                  + " --topology, --merge, --start, --solver, --community, --encoder, --init"));

  private HelpPages() {}

  static void arrange(CommandLine root) {
    arrangeFlags(root);
    root.getHelpSectionMap()
        .put(
            UsageMessageSpec.SECTION_KEY_OPTION_LIST,
            help -> tasks(root) + "\n" + help.optionList());
    root.getHelpSectionMap().remove(UsageMessageSpec.SECTION_KEY_COMMAND_LIST_HEADING);
    root.getHelpSectionMap().remove(UsageMessageSpec.SECTION_KEY_COMMAND_LIST);
  }

  private static void arrangeFlags(CommandLine command) {
    command.getHelpSectionMap().put(UsageMessageSpec.SECTION_KEY_OPTION_LIST, HelpPages::flags);
    command.getSubcommands().values().forEach(HelpPages::arrangeFlags);
  }

  private static String tasks(CommandLine root) {
    StringBuilder text = new StringBuilder();
    for (Group task : TASKS) {
      text.append('\n').append(task.heading()).append(":\n");
      for (String name : task.names()) {
        CommandLine command = root;
        for (String word : name.split(" ", -1)) {
          command = Objects.requireNonNull(command.getSubcommands().get(word), name);
        }
        text.append(
            String.format(
                Locale.ROOT,
                "  %-17s %s%n",
                name,
                command.getCommandSpec().usageMessage().description()[0]));
      }
    }
    return text.toString();
  }

  private static String flags(Help help) {
    List<OptionSpec> common = new ArrayList<>(help.commandSpec().options());
    common.removeIf(OptionSpec::hidden);
    StringBuilder rare = new StringBuilder();
    for (Group group : RARE_FLAGS) {
      List<OptionSpec> members =
          common.stream().filter(flag -> group.names().contains(flag.longestName())).toList();
      if (!members.isEmpty()) {
        common.removeAll(members);
        rare.append('\n')
            .append(group.heading())
            .append(":\n")
            .append(help.optionListExcludingGroups(members));
      }
    }
    return help.optionListExcludingGroups(common) + rare;
  }
}

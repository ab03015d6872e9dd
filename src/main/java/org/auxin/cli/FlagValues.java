package org.auxin.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.spark.ml.param.Params;
import org.auxin.config.Flag;
import org.auxin.config.Settings;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Gives commands the flags that they declare, and reads back what the user typed for them. */
final class FlagValues {
  /** Where declared flags stand in the help: after the paths, and before the readers' flags. */
  private static final int FIRST_IN_HELP = 10;

  private FlagValues() {}

  /** A command or mixin with flags that are declared as {@link Flag}s. */
  interface Source {
    /** In the order of the help. */
    List<Flag<?>> flags();
  }

  /** Adds the flags of a command, of its mixins and of all its subcommands. */
  static final class Installer implements IModelTransformer {
    @Override
    public CommandSpec transform(CommandSpec command) {
      int order = FIRST_IN_HELP;
      for (Flag<?> flag : declared(command)) {
        OptionSpec.Builder option =
            OptionSpec.builder(flag.name())
                .order(order++)
                .description(flag.help().replace("%", "%%"));
        command.addOption(
            (flag.unset() instanceof Boolean
                    ? option.type(boolean.class)
                    : option.type(String.class).paramLabel(flag.label()))
                .build());
      }
      command.subcommands().values().forEach(inner -> transform(inner.getCommandSpec()));
      return command;
    }
  }

  /** The checked value of a flag, if the user gave it. */
  static <T> Optional<T> given(CommandSpec command, Flag<T> flag) {
    OptionSpec option = command.commandLine().getParseResult().matchedOption(flag.name());
    return Optional.ofNullable(option)
        .map(found -> flag.parse(found.<Object>getValue().toString()));
  }

  /** The checked value of a flag, or else its param's default. */
  static <T> T value(CommandSpec command, Flag<T> flag) {
    return given(command, flag).orElse(flag.unset());
  }

  /** The values of all declared flags that the user gave, by their options' keys. */
  static Settings all(CommandSpec command) {
    Settings all = Settings.DEFAULTS;
    for (Flag<?> flag : declared(command)) {
      all =
          given(command, flag).isEmpty()
              ? all
              : all.with(flag.option().key(), value(command, flag));
    }
    return all;
  }

  /** Sets the stage's param of each of these flags that it has and the user gave. */
  static <P extends Params> P apply(CommandSpec command, List<Flag<?>> flags, P stage) {
    for (Flag<?> flag : flags) {
      given(command, flag)
          .filter(value -> stage.hasParam(flag.param()))
          .ifPresent(value -> stage.set(stage.getParam(flag.param()), value));
    }
    return stage;
  }

  private static List<Flag<?>> declared(CommandSpec command) {
    List<Flag<?>> flags = new ArrayList<>();
    command.mixins().values().forEach(mixin -> flags.addAll(declared(mixin)));
    if (command.userObject() instanceof Source source) {
      flags.addAll(source.flags());
    }
    return flags;
  }
}

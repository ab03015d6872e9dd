package org.auxin.job.compare;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.auxin.config.Arguments;
import org.auxin.config.Flag;
import org.auxin.config.InputOption;
import org.auxin.config.MethodChoice;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.config.Spelling;
import org.auxin.error.UserException;
import org.auxin.network.NetworkOptions;
import org.auxin.network.plan.MethodRegistry;
import org.auxin.network.train.NetworkFlags;

/**
 * One item of {@code --methods}: names and {@code key=value} pairs joined by plus signs, such as
 * {@code local-sgd+sgd+sgd.rate=0.1}.
 *
 * @param settings flags without their dashes, and options, whose keys have a dot
 */
record MethodSpec(String name, Settings settings) {

  /** Reads the list, and refuses any name or value that no method has. */
  static List<MethodSpec> parseAll(String list) {
    List<MethodSpec> all =
        Arrays.stream(list.split(",", -1)).map(item -> parse(item.strip())).toList();
    Set<Map<String, String>> seen = new HashSet<>();
    for (MethodSpec spec : all) {
      if (!seen.add(spec.settings.asMap())) {
        throw UserException.of("--methods names %s twice. Leave one out.", spec.name);
      }
    }
    return all;
  }

  /** Refuses a flag or an option that no method has, or a value that it cannot take. */
  static void check(String key, String value) {
    List<Option<?>> known = options();
    Option<?> option =
        known.stream()
            .filter(candidate -> candidate.key().equals(key))
            .findFirst()
            .orElseThrow(
                () ->
                    UserException.of(
                        "%s is not a flag or an option of any method.%s 'auxin methods' lists them.",
                        key, Spelling.suggest(key, known.stream().map(Option::key).toList())));
    Settings.DEFAULTS.with(key, value).get(option);
  }

  /** These settings, and the shared ones that they leave open. */
  MethodSpec over(Settings shared) {
    return new MethodSpec(name, settings.over(shared));
  }

  /** A job's arguments, with this method in place of its own. */
  Arguments in(Arguments shared) {
    Settings others =
        shared.flags().without(NetworkFlags.METHOD.stream().<Option<?>>map(Flag::option).toList());
    return new Arguments(
        settings.where(key -> !key.contains(".")).over(others),
        settings.where(key -> key.contains(".")).over(InputOption.among(shared.options())));
  }

  /** As {@code auxin train network} takes them. */
  String asArguments() {
    return settings.asMap().entrySet().stream()
        .map(
            s ->
                s.getKey().contains(".")
                    ? "--set " + quoted(s.getKey() + "=" + s.getValue())
                    : "--" + s.getKey() + " " + quoted(s.getValue()))
        .collect(Collectors.joining(" "));
  }

  private static String quoted(String word) {
    return word.matches("[\\w.,:/=+-]+") ? word : "'" + word.replace("'", "'\\''") + "'";
  }

  private static MethodSpec parse(String item) {
    Map<String, String> settings = new TreeMap<>();
    // The plus sign of 1e+3 joins nothing.
    for (String part : item.split("\\+(?!\\d)", -1)) {
      String[] sides = part.strip().split("\\s*=\\s*", 2);
      String key = sides.length == 2 ? sides[0] : choiceOf(sides[0], item);
      String value = sides[sides.length - 1];
      if (List.of(
              "layers",
              "task",
              "seed",
              "partitions",
              NetworkOptions.HOLD_OUT.key(),
              NetworkOptions.SELECT.key())
          .contains(key)) {
        throw UserException.of(
            "%s cannot differ between methods, which share one network, split, seed and rule for the best round. Give it outside --methods.",
            key);
      }
      check(key, value);
      String earlier = settings.put(key, value);
      if (earlier != null) {
        throw UserException.of(
            "'%s' sets %s twice, to %s and %s. Put a comma between methods to compare them.",
            item, key, earlier, value);
      }
    }
    return new MethodSpec(item, new Settings(settings));
  }

  private static String choiceOf(String name, String item) {
    if (name.isEmpty()) {
      throw UserException.of(
          "--methods has an empty name in '%s'. Write it as in adam,local-sgd+sgd.", item);
    }
    List<String> names = new ArrayList<>();
    for (MethodChoice<?> choice : MethodRegistry.CHOICES) {
      if (choice.names().stream().anyMatch(name::equalsIgnoreCase)) {
        return choice.name();
      }
      names.addAll(choice.names());
    }
    throw UserException.of(
        "No method is named '%s'.%s 'auxin methods' lists them.",
        name, Spelling.suggest(name, names));
  }

  private static List<Option<?>> options() {
    List<Option<?>> all = new ArrayList<>(NetworkOptions.ALL);
    all.add(NetworkOptions.ROUNDS);
    NetworkFlags.METHOD.forEach(flag -> all.add(flag.option()));
    MethodRegistry.CHOICES.forEach(
        choice -> choice.entries().forEach(entry -> all.addAll(entry.options())));
    return all;
  }
}

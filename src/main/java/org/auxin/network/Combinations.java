package org.auxin.network;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.auxin.catalogue.Choice;
import org.auxin.catalogue.Settings;
import org.auxin.error.UserException;

/** Searches for methods that go together, so that a method need only say what it cannot do. */
final class Combinations {
  private static final int MOST_CHANGES = 3;

  private Combinations() {}

  /** Changes as few of the choices left open as it can, and refuses if that is not enough. */
  static Recipe complete(Settings given, List<Choice<? extends Method>> choices) {
    Recipe asked = new Recipe(given, choices);
    Optional<String> objection = asked.objection();
    if (objection.isEmpty()) {
      return asked;
    }
    List<Choice<? extends Method>> open = choices.stream().filter(c -> !asked.isGiven(c)).toList();
    Optional<Recipe> completed = nearest(given, open, choices);
    if (completed.isPresent()) {
      return completed.get();
    }
    String remedy =
        nearest(given, choices, choices)
            .map(other -> "The nearest that works is " + flags(asked, other, choices) + ".")
            .orElse("Change the layers or the options.");
    throw new UserException(objection.get() + ". " + remedy);
  }

  private static Optional<Recipe> nearest(
      Settings given, List<Choice<? extends Method>> free, List<Choice<? extends Method>> choices) {
    for (int changes = 1; changes <= MOST_CHANGES; changes++) {
      for (Settings variant : variants(given, free, changes)) {
        Recipe recipe = new Recipe(variant, choices);
        if (recipe.objection().isEmpty()) {
          return Optional.of(recipe);
        }
      }
    }
    return Optional.empty();
  }

  /** All ways to set so many choices. Those that leave the earlier choices alone come first. */
  private static List<Settings> variants(
      Settings given, List<Choice<? extends Method>> free, int changes) {
    if (changes == 0) {
      return List.of(given);
    }
    List<Settings> variants = new ArrayList<>();
    for (int i = free.size() - 1; i >= 0; i--) {
      for (String name : free.get(i).names()) {
        Settings changed = given.with(free.get(i).name(), name);
        variants.addAll(variants(changed, free.subList(i + 1, free.size()), changes - 1));
      }
    }
    return variants;
  }

  private static String flags(Recipe asked, Recipe other, List<Choice<? extends Method>> choices) {
    return choices.stream()
        .filter(other::isGiven)
        .filter(choice -> asked.isGiven(choice) || !asked.name(choice).equals(other.name(choice)))
        .map(choice -> "--" + choice.name() + " " + other.name(choice))
        .collect(Collectors.joining(" "));
  }
}

package org.auxin.network.rule;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import org.auxin.network.Catalogue;
import org.auxin.network.Recipe;
import org.auxin.network.layer.Architecture;
import org.auxin.network.optimizer.Update;

/** Objections that several rules have. */
public final class Needs {
  private Needs() {}

  public static Optional<String> layers(Recipe recipe, Architecture.Kind... allowed) {
    if (recipe.architecture().items().stream()
        .allMatch(item -> List.of(allowed).contains(item.kind()))) {
      return Optional.empty();
    }
    String kinds =
        List.of(allowed).stream()
            .map(kind -> kind.name().toLowerCase(Locale.ROOT))
            .collect(Collectors.joining(", "));
    return Optional.of(flag(recipe) + " takes only these kinds of layer: " + kinds);
  }

  /** For a rule whose tape does not hold the inputs and errors behind its update. */
  public static Optional<String> noPreconditioner(Recipe recipe) {
    if (recipe.optimizer() instanceof Update update && update.readsTape()) {
      return Optional.of(
          flag(recipe) + " does not go with --optimizer " + recipe.name(Catalogue.OPTIMIZERS));
    }
    return recipe.name(Catalogue.PRECONDITIONERS).equals(Catalogue.PRECONDITIONERS.defaultName())
        ? Optional.empty()
        : Optional.of(flag(recipe) + " takes no --precondition");
  }

  public static String flag(Recipe recipe) {
    return "--rule " + recipe.name(Catalogue.RULES);
  }
}

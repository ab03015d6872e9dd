package org.auxin.config;

import java.util.List;
import org.auxin.error.UserException;

/**
 * One decision that a user makes, such as the rule or the optimizer, and the methods on offer.
 *
 * @param name the command line's flag without its dashes
 * @param entries the default comes first
 */
public record MethodChoice<T>(String name, String question, List<MethodEntry<T>> entries) {
  public List<String> names() {
    return entries.stream().map(MethodEntry::name).toList();
  }

  public String defaultName() {
    return entries.get(0).name();
  }

  public MethodEntry<T> find(String method) {
    for (MethodEntry<T> entry : entries) {
      if (entry.name().equalsIgnoreCase(method)) {
        return entry;
      }
    }
    throw UserException.of(
        "--%s cannot be '%s'.%s The choices are %s.",
        name, method, Spelling.suggest(method, names()), String.join(", ", names()));
  }
}

package org.auxin.config;

import java.util.List;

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

  /** This choice as a setting whose values are the methods' names. */
  public Option<String> option() {
    return Option.word(name, names(), question);
  }

  public MethodEntry<T> find(String method) {
    return entries.get(names().indexOf(option().parse(method)));
  }
}

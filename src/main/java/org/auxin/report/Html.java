package org.auxin.report;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;

/**
 * An HTML or SVG element. Text and attribute values are escaped as they go in, and there is no
 * other way in, so that no name of a user's can become markup.
 */
final class Html {
  private final String name;
  private final StringBuilder attributes = new StringBuilder();
  private final List<String> content = new ArrayList<>();

  private Html(String name) {
    this.name = name;
  }

  static Html tag(String name) {
    return new Html(name);
  }

  static Html tag(String name, String classes) {
    return new Html(name).set("class", classes);
  }

  Html set(String attribute, String value) {
    attributes.append(' ').append(attribute).append("=\"").append(escaped(value)).append('"');
    return this;
  }

  Html set(String attribute, double coordinate) {
    return set(attribute, String.format(Locale.ROOT, "%.1f", coordinate));
  }

  Html text(String text) {
    content.add(escaped(text));
    return this;
  }

  /** Adds elements as they are now. */
  Html add(Html... children) {
    return add(List.of(children));
  }

  Html add(Collection<Html> children) {
    children.forEach(child -> content.add(child.toString()));
    return this;
  }

  @Override
  public String toString() {
    return "<" + name + attributes + ">" + String.join("", content) + "</" + name + ">";
  }

  /** Control characters, and those that reverse the text after them, are shown as unknown. */
  private static String escaped(String text) {
    return text.replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;")
        .replaceAll("[\\p{Cc}\\u202A-\\u202E\\u2066-\\u2069&&[^\\n\\t]]", "&#xFFFD;");
  }
}

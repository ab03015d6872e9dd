package org.auxin.report;

import static org.auxin.report.Html.tag;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** The frame and the style of every report. A page has no script and refers to nothing else. */
final class Page {
  private static final String HEAD =
      """
      <!DOCTYPE html>
      <html lang="en"><head><meta charset="utf-8">
      <meta http-equiv="Content-Security-Policy"
       content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <link rel="icon" href="data:,">
      <style>
      :root{color-scheme:light dark;--page:#f5f6f4;--card:#fff;--ink:#1c2321;--soft:#59635f;
       --rule:#e0e4e1;--bad:#b3261e;--hit:26 143 110;--miss:217 98 30;--c0:#1a8f6e;--c1:#d9621e;
       --c2:#3b6fd4;--c3:#b0479a;--c4:#8c9490;--c5:#b08a00;--c6:#1b9fc0;--c7:#7a5230}
      @media (prefers-color-scheme:dark){:root{--page:#121615;--card:#1c2220;--ink:#e6ebe8;
       --soft:#a0aca7;--rule:#313a37;--bad:#ff9d94;--c0:#3cc49c;--c1:#f58b4c;--c2:#7aa2f7;
       --c3:#e085cd;--c5:#e0c040;--c6:#62d3ee;--c7:#c79a72}}
      *{box-sizing:border-box}
      body{max-width:1240px;margin:0 auto;padding:20px 16px 40px;background:var(--page);
       color:var(--ink);font:15px/1.45 system-ui,sans-serif;overflow-wrap:anywhere}
      h1{margin:0;font-size:24px} h2{margin:0 0 8px;font-size:15px}
      header p{margin:2px 0 0;color:var(--soft)}
      .alert{padding:10px 14px;border-left:4px solid var(--bad);background:var(--card)}
      .tiles,.figures{display:grid;gap:12px;margin:14px 0 0}
      .tiles{grid-template-columns:repeat(auto-fit,minmax(140px,1fr))}
      .figures{grid-template-columns:repeat(auto-fill,minmax(min(340px,100%),1fr));
       grid-auto-flow:dense}
      .tiles div,figure,details{min-width:0;margin:0;padding:12px 14px;background:var(--card);
       border:1px solid var(--rule);border-radius:8px}
      .tiles b{display:block;font-size:24px} .wide{grid-column:1/-1}
      .tiles span,figcaption,.legend,.note{color:var(--soft);font-size:13px}
      figcaption{margin-top:6px} details{margin-top:12px} summary{font-weight:bold;cursor:pointer}
      svg{display:block;width:100%} svg text{fill:var(--soft);font-size:11.5px}
      .grid{stroke:var(--rule)} circle{fill:var(--c)} .dots{opacity:.5}
      polyline{fill:none;stroke:var(--c);stroke-width:2;stroke-linejoin:round}
      .dashed polyline{stroke-dasharray:6 3} .guide{--c:var(--c4)} .guide polyline{stroke-width:1}
      .c0{--c:var(--c0)} .c1{--c:var(--c1)} .c2{--c:var(--c2)} .c3{--c:var(--c3)}
      .c4{--c:var(--c4)} .c5{--c:var(--c5)} .c6{--c:var(--c6)} .c7{--c:var(--c7)}
      .legend{display:flex;flex-wrap:wrap;gap:0 14px;margin:4px 0 0;padding:0;list-style:none}
      .legend li::before,.key::before{content:"";display:inline-block;width:14px;margin-right:6px;
       vertical-align:middle;border-top:4px solid var(--c)}
      .legend .dashed::before,.key.dashed::before{border-top-style:dotted}
      .bar{display:flex;height:22px;margin:2px 0 8px} .bar i{background:var(--c)}
      .ranking td{width:42%;padding:1px 8px;vertical-align:middle} .ranking .bar{height:12px;margin:0}
      .scroll{overflow-x:auto} .name{overflow-wrap:normal} .name span{display:inline-block;white-space:pre-wrap}
      table{width:100%;border-collapse:collapse;font-size:14px;font-variant-numeric:tabular-nums}
      th,td{padding:5px 8px;border-top:1px solid var(--rule);text-align:left;vertical-align:top}
      th{color:var(--soft);font-weight:normal} tr:first-child>*{border-top:0}
      .number{text-align:right;white-space:nowrap} .key{white-space:nowrap}
      .results th,.results .key{white-space:normal;overflow-wrap:normal}
      @media (max-width:500px){.results{font-size:12px} .results th,.results td{padding:5px 3px}}
      .failed{color:var(--bad)} .best{font-weight:bold} .pairs th{width:30%}
      .twins{table-layout:fixed} .twins th:first-child{width:6.5em}
      .matrix{width:auto;margin:auto;font-size:11px}
      .matrix td,.matrix th{padding:3px 2px;border:0;white-space:nowrap;vertical-align:middle}
      .matrix td{min-width:28px;text-align:center} .matrix th{text-align:right;padding-right:6px}
      .few{font-size:13px} .few td{min-width:56px;height:48px}
      .matrix .top{padding:2px;text-align:center;vertical-align:bottom}
      .turned{writing-mode:vertical-rl;transform:rotate(180deg)}
      .hit{background:rgb(var(--hit)/var(--a))} .miss{background:rgb(var(--miss)/var(--a))}
      </style>
      """;

  private Page() {}

  static byte[] of(String title, String subtitle, List<Html> parts) {
    Html body =
        tag("body")
            .add(tag("header").add(tag("h1").text(title), tag("p").text(subtitle)))
            .add(parts);
    return (HEAD + tag("title").text("Auxin: " + title) + "</head>\n" + body + "</html>\n")
        .getBytes(StandardCharsets.UTF_8);
  }

  static Html figure(String title, String caption, Html... content) {
    return tag("figure")
        .add(tag("h2").text(title))
        .add(content)
        .add(tag("figcaption").text(caption));
  }

  static Html figures(List<Optional<Html>> figures) {
    return tag("div", "figures").add(figures.stream().flatMap(Optional::stream).toList());
  }

  /** A column's name, which breaks only between its words. */
  static Html name(String column) {
    Html name = tag("span", "name");
    Pattern.compile("(?<=[_./])|(?<=\\p{Ll})(?=\\p{Lu})")
        .splitAsStream(column)
        .forEach(word -> name.add(tag("span").text(word)));
    return name;
  }

  static Html tile(String value, String meaning) {
    return tag("div").add(tag("b").text(value), tag("span").text(meaning));
  }

  /** Names and values, folded away under a title. */
  static Html details(String title, Map<String, String> pairs) {
    Html table = tag("table", "pairs");
    pairs.forEach(
        (name, value) -> table.add(tag("tr").add(tag("th").text(name), tag("td").text(value))));
    return tag("details").add(tag("summary").text(title), table);
  }
}

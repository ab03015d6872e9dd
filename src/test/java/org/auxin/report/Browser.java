package org.auxin.report;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.auxin.Shell;
import org.auxin.model.format.Json;

/** Headless Chromium, driven over WebDriver on loopback. It can look up no host. */
final class Browser {
  private static final Pattern STARTED = Pattern.compile("successfully on port (\\d+)");

  private final HttpClient http =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .proxy(HttpClient.Builder.NO_PROXY)
          .build();
  private final Process driver;
  private String address = "";

  Browser(Path folder) throws IOException, InterruptedException {
    Path log = folder.resolve("chromedriver.log");
    driver = Shell.of(onPath("chromedriver"), "--port=0").start(log);
    boolean started = false;
    try {
      address = "http://127.0.0.1:" + port(log) + "/session";
      address +=
          "/" + post("", capabilities(folder)).getAsJsonObject().get("sessionId").getAsString();
      started = true;
    } finally {
      if (!started) {
        Shell.end(driver);
      }
    }
  }

  /** Opens a file, and returns the addresses of all that the page asked for, itself included. */
  List<String> open(Path page) throws IOException, InterruptedException {
    post("/url", Map.of("url", "about:blank"));
    log("performance");
    post("/url", Map.of("url", page.toUri().toString()));
    return log("performance").stream()
        .map(entry -> Json.object(entry).getAsJsonObject("message"))
        .filter(event -> event.get("method").getAsString().equals("Network.requestWillBeSent"))
        .map(
            event ->
                event.getAsJsonObject("params").getAsJsonObject("request").get("url").getAsString())
        .toList();
  }

  /** The messages of a kind since the last call; {@code browser} is the console. */
  List<String> log(String kind) throws IOException, InterruptedException {
    return post("/se/log", Map.of("type", kind)).getAsJsonArray().asList().stream()
        .map(entry -> entry.getAsJsonObject().get("message").getAsString())
        .toList();
  }

  void look(int width, String colourScheme) throws IOException, InterruptedException {
    devTools(
        "Emulation.setDeviceMetricsOverride",
        Map.of("width", width, "height", 600, "deviceScaleFactor", 1, "mobile", false));
    devTools(
        "Emulation.setEmulatedMedia",
        Map.of("features", List.of(Map.of("name", "prefers-color-scheme", "value", colourScheme))));
  }

  JsonElement evaluate(String expression) throws IOException, InterruptedException {
    return post("/execute/sync", Map.of("script", "return " + expression, "args", List.of()));
  }

  void screenshot(Path file) throws IOException, InterruptedException {
    JsonElement whole =
        evaluate(
            "{x: 0, y: 0, scale: 1, width: innerWidth, height: document.documentElement.scrollHeight}");
    JsonObject image =
        devTools("Page.captureScreenshot", Map.of("captureBeyondViewport", true, "clip", whole));
    Files.createDirectories(file.getParent());
    Files.write(file, Base64.getDecoder().decode(image.get("data").getAsString()));
  }

  void close() throws IOException, InterruptedException {
    try {
      send(HttpRequest.newBuilder(URI.create(address)).DELETE());
    } finally {
      Shell.end(driver);
    }
  }

  private static Map<String, ?> capabilities(Path folder) {
    List<String> flags =
        new ArrayList<>(
            List.of(
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--disable-dev-shm-usage",
                "--no-first-run",
                "--no-proxy-server",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--hide-scrollbars",
                "--host-resolver-rules=MAP * ~NOTFOUND",
                "--user-data-dir=" + folder.resolve("profile")));
    if (System.getProperty("user.name").equals("root")) {
      flags.add("--no-sandbox"); // Chromium does not start as root otherwise.
    }
    return Map.of(
        "capabilities",
        Map.of(
            "alwaysMatch",
            Map.of(
                "goog:chromeOptions",
                    Map.of("binary", onPath("chromium").toString(), "args", flags),
                "goog:loggingPrefs", Map.of("performance", "ALL", "browser", "ALL"))));
  }

  private static Path onPath(String program) {
    return Arrays.stream(System.getenv("PATH").split(File.pathSeparator))
        .map(folder -> Path.of(folder, program))
        .filter(Files::isExecutable)
        .findFirst()
        .orElseThrow(
            () ->
                new AssertionError(
                    program + " is not on the PATH. Install chromium and chromium-driver."));
  }

  private static String port(Path log) throws IOException, InterruptedException {
    for (int waited = 0; waited < 600; waited++) {
      Matcher started = STARTED.matcher(Files.readString(log));
      if (started.find()) {
        return started.group(1);
      }
      Thread.sleep(100);
    }
    throw new AssertionError("chromedriver did not start: " + Files.readString(log));
  }

  private JsonObject devTools(String command, Map<String, ?> parameters)
      throws IOException, InterruptedException {
    return post("/goog/cdp/execute", Map.of("cmd", command, "params", parameters))
        .getAsJsonObject();
  }

  private JsonElement post(String path, Map<String, ?> body)
      throws IOException, InterruptedException {
    return send(
        HttpRequest.newBuilder(URI.create(address + path))
            .POST(HttpRequest.BodyPublishers.ofString(Json.GSON.toJson(body))));
  }

  private JsonElement send(HttpRequest.Builder request) throws IOException, InterruptedException {
    HttpResponse<String> response =
        http.send(
            request.timeout(Duration.ofMinutes(2)).build(), HttpResponse.BodyHandlers.ofString());
    assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
    return Json.object(response.body()).get("value");
  }
}

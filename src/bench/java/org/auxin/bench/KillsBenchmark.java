package org.auxin.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.apache.commons.io.FileUtils;
import org.auxin.TestSpark;
import org.auxin.cluster.Kills;

/**
 * Seeded kills of an executor or the driver, dealt evenly to hashing, knn, networks and graphs. The
 * arguments are the number of kills, 100 by default, and the first seed.
 */
public final class KillsBenchmark {
  private KillsBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    int count = arguments.length > 0 ? Integer.parseInt(arguments[0]) : 100;
    int first = arguments.length > 1 ? Integer.parseInt(arguments[1]) : 0;
    Path folder = Files.createTempDirectory("auxin-kills");
    Kills kills = new Kills(folder);
    Map<String, List<Boolean>> outcomes = new TreeMap<>();
    try {
      for (int seed = first; seed < first + count; seed++) {
        Kills.Work work = Kills.Work.values()[seed % 4];
        Kills.Victim victim = Kills.Victim.values()[seed / 4 % 2];
        String name = (work + " | " + victim).toLowerCase(Locale.ROOT);
        boolean same = false;
        try {
          same = kills.survives(work, victim, seed);
        } catch (AssertionError | RuntimeException failure) {
          System.err.println(failure);
        }
        System.err.println(
            "Seed " + seed + ", " + name + ": " + (same ? "the same bits" : "FAILED"));
        outcomes.computeIfAbsent(name, unseen -> new ArrayList<>()).add(same);
      }
    } finally {
      TestSpark.cluster().stop();
      FileUtils.deleteDirectory(folder.toFile());
    }
    Bench.print("| Work | Victim | Kills | The same bits |%n|---|---|---|---|");
    outcomes.forEach(
        (name, all) ->
            Bench.print("| %s | %d | %d |", name, all.size(), Collections.frequency(all, true)));
  }
}

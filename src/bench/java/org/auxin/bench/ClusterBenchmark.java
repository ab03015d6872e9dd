package org.auxin.bench;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * Auxin and PyTorch on the test bed. Each argument is a part, which gets a test bed of its own:
 *
 * <ul>
 *   <li>{@code headline}: the recommended setting, {@code sync} and PyTorch on slow links
 *   <li>{@code slow} and {@code fast}: all methods at 100 Mbit/s and 2 ms, or at full speed; {@code
 *       slow=qcs,knn,pytorch} runs those that it names
 *   <li>{@code skewed} and {@code distant}: shards of their own classes, at 100 Mbit/s and 2 or 50
 *       ms
 *   <li>{@code plan}: predictions beside real runs, on slow links
 *   <li>{@code faults}: a cut link, a frozen host and a killed host
 *   <li>{@code counts}: the bytes and supersteps of all methods, in local mode
 * </ul>
 */
public final class ClusterBenchmark {
  private ClusterBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    for (String part : arguments.length == 0 ? new String[] {"headline"} : arguments) {
      String name = part.replaceFirst("=.*", "");
      List<String> command = new ArrayList<>();
      if (!name.equals("counts")) {
        command.addAll(List.of(Testbed.SCRIPT, "--hosts", String.valueOf(Testbed.HOSTS)));
      }
      switch (name) {
        case "headline", "slow", "plan", "skewed" ->
            command.addAll(List.of("--mbit", "100", "--delay", "2"));
        case "distant" -> command.addAll(List.of("--mbit", "100", "--delay", "50"));
        case "fast", "faults", "counts" -> {}
        default -> throw Bench.unknown(part);
      }
      command.addAll(
          List.of(
              "java",
              "-Xmx3g",
              "-XX:+UseSerialGC",
              "@conf/java-options",
              "-XX:+UnlockDiagnosticVMOptions",
              "-XX:GCLockerRetryAllocationCount=100",
              "-Dlog4j2.configurationFile=conf/log4j2.properties",
              "-Dauxin.data=" + System.getProperty("auxin.data"),
              "-Dauxin.small=" + Boolean.getBoolean("auxin.small"),
              "-cp",
              System.getProperty("java.class.path"),
              (name.equals("faults") ? ClusterFaults.class : ClusterRuns.class).getName(),
              part));
      ProcessBuilder builder = new ProcessBuilder(command).inheritIO();
      builder.environment().putIfAbsent("AUXIN_LOG", "target/cluster-benchmark.log");
      if (builder.start().waitFor() != 0) {
        throw new IllegalStateException("the part " + part + " failed");
      }
    }
  }
}

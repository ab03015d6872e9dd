package org.auxin.spark.runner;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Program;
import org.auxin.rounds.Traffic;

/**
 * The driver's result of one job, which is all that it needs to pass over the job on resuming.
 *
 * @param call names the program, and which of its supersteps the job began with
 * @param reports those of each partition, packed
 */
record JobResult(
    String call, int supersteps, List<List<byte[]>> reports, long bytesSent, Traffic traffic) {
  /** The same in every JVM, which the class of a lambda is not. */
  static String nameOf(Program<?> program) {
    return program.getClass().getName().replaceFirst("\\$\\$Lambda.*", "");
  }

  long reportBytes() {
    return reports.stream().flatMap(List::stream).mapToLong(report -> report.length).sum();
  }

  Bundle toBundle() {
    Bundle bundle =
        new Bundle()
            .putText("call", call)
            .putCount("supersteps", supersteps)
            .putCount("bytesSent", bytesSent)
            .put("traffic", traffic.toBundle())
            .put("counts", reports.stream().mapToInt(List::size).toArray());
    int next = 0;
    for (List<byte[]> own : reports) {
      for (byte[] report : own) {
        bundle.put("report" + next++, report);
      }
    }
    return bundle;
  }

  static JobResult of(Bundle bundle) {
    List<List<byte[]>> reports = new ArrayList<>();
    int next = 0;
    for (int count : bundle.ints("counts")) {
      reports.add(
          IntStream.range(next, next + count).mapToObj(i -> bundle.bytes("report" + i)).toList());
      next += count;
    }
    return new JobResult(
        bundle.text("call"),
        bundle.integer("supersteps"),
        reports,
        bundle.count("bytesSent"),
        Traffic.of(bundle.part("traffic")));
  }
}

package org.auxin.spark.search;

import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import org.apache.spark.SparkContext;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerStageSubmitted;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.auxin.rounds.Progress;

/** While it is open, tells every so often how far this thread's running stage has come. */
final class TaskProgress extends SparkListener implements AutoCloseable {
  private static final String PROPERTY = "auxin.phase";
  private static final long INTERVAL_NANOS = 15_000_000_000L;

  private final SparkContext context;
  private final String phase;
  private final Progress progress;
  private final String mark = UUID.randomUUID().toString();
  private final Map<Integer, int[]> stages = new LinkedHashMap<>();
  private final long start = System.nanoTime();
  private long lastTold = start;

  TaskProgress(SparkContext context, String phase, Progress progress) {
    this.context = context;
    this.phase = phase;
    this.progress = progress;
    context.setLocalProperty(PROPERTY, mark);
    context.addSparkListener(this);
  }

  @Override
  public void onStageSubmitted(SparkListenerStageSubmitted event) {
    if (event.properties() != null && mark.equals(event.properties().getProperty(PROPERTY))) {
      stages.put(
          event.stageInfo().stageId(),
          new int[] {stages.size() + 1, 0, event.stageInfo().numTasks()});
    }
  }

  @Override
  public void onTaskEnd(SparkListenerTaskEnd event) {
    int[] stage = stages.get(event.stageId());
    if (stage == null || !event.taskInfo().successful()) {
      return;
    }
    stage[1]++;
    long now = System.nanoTime();
    if (now - lastTold > INTERVAL_NANOS) {
      lastTold = now;
      progress.note(
          String.format(
              Locale.ROOT,
              "%s, stage %d: %d of %d tasks after %s",
              phase,
              stage[0],
              stage[1],
              stage[2],
              Progress.duration((now - start) / 1e9)));
    }
  }

  @Override
  public void close() {
    context.setLocalProperty(PROPERTY, null);
    if (!context.isStopped()) {
      context.removeSparkListener(this);
    }
  }
}

package org.auxin.spark;

import java.util.List;
import java.util.Optional;
import org.apache.spark.SparkConf;
import org.apache.spark.SparkContext;
import org.auxin.rounds.Progress;

/** The number of tasks that a cluster runs at once. */
public final class TaskSlots {
  private static final String DYNAMIC = "spark.dynamicAllocation.";

  private TaskSlots() {}

  /** The partitions of a fit whose user has named no number: one for each task slot. */
  public static int defaultPartitions(SparkContext context, Progress progress) {
    SparkConf conf = context.getConf();
    int partitions = defaultPartitions(conf, context.defaultParallelism());
    if (isDynamic(conf) && !context.isLocal()) {
      progress.warn(
          "executors come and go under dynamic allocation, so the default of "
              + partitions
              + " partitions may be far from what the cluster can give. Choose the number with"
              + " --partitions.");
    }
    return partitions;
  }

  /** As above, from the settings and the cores that have registered so far. */
  static int defaultPartitions(SparkConf conf, int cores) {
    if (conf.contains("spark.default.parallelism")) {
      return cores;
    }
    int promised = 0;
    if (isDynamic(conf)) {
      for (String key :
          List.of(
              DYNAMIC + "minExecutors", DYNAMIC + "initialExecutors", "spark.executor.instances")) {
        promised = Math.max(promised, conf.getInt(key, 0) * executorCores(conf));
      }
    }
    int all = Math.max(cores, promised);
    int cpus = taskCpus(conf);
    // The cores that an executor has left over make no slot.
    int each = Math.min(all, conf.getInt("spark.executor.cores", all));
    return cpus == 1 ? all : Math.max(1, all / each * (each / cpus));
  }

  /** Says so if several tasks of one executor would each multiply on several threads. */
  public static Optional<String> sharedBlas(SparkConf conf) {
    int cpus = taskCpus(conf);
    return cpus > 1 && executorCores(conf) >= 2 * cpus
        ? Optional.of(
            "spark.task.cpus is "
                + cpus
                + ", and an executor runs several such tasks, whose threaded matrix products take"
                + " turns. Set spark.task.cpus to 1, or spark.executor.cores to "
                + cpus
                + ".")
        : Optional.empty();
  }

  /**
   * The bytes of heap that fall to one of so many tasks. Where the settings leave an executor's
   * cores open, it goes by those that have registered.
   */
  public static long heapOfEach(SparkContext context, int tasks) {
    if (context.isLocal()) {
      return Runtime.getRuntime().maxMemory() / Math.max(1, Math.min(tasks, registered(context)));
    }
    int executors = Math.max(1, context.getExecutorIds().size());
    int cores =
        context
            .conf()
            .getInt("spark.executor.cores", Math.max(1, context.defaultParallelism() / executors));
    return ((long) context.executorMemory() << 20)
        / Math.max(1, Math.min(tasks, cores / taskCpus(context.conf())));
  }

  public static int registered(SparkContext context) {
    return context.maxNumConcurrentTasks(context.resourceProfileManager().defaultResourceProfile());
  }

  public static boolean isDynamic(SparkConf conf) {
    return conf.getBoolean(DYNAMIC + "enabled", false);
  }

  private static int executorCores(SparkConf conf) {
    return conf.getInt("spark.executor.cores", 1);
  }

  private static int taskCpus(SparkConf conf) {
    return (int) Math.ceil(conf.getDouble("spark.task.cpus", 1));
  }
}

package org.auxin.spark.graph;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.storage.StorageLevel;
import org.auxin.graph.Gcn;
import org.auxin.graph.HaloExchange;
import org.auxin.graph.data.Community;
import org.auxin.graph.data.CommunityBuilder;
import org.auxin.graph.data.EdgeShard;
import org.auxin.graph.data.FeatureBatch;
import org.auxin.graph.data.NodeIndex;
import org.auxin.graph.data.NodeTable;
import org.auxin.graph.partition.Partitioner;
import org.auxin.math.Backend;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Message;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Progress;
import org.auxin.rounds.SuperstepContext;
import org.auxin.spark.JavaSerialized;
import org.auxin.spark.Scratch;
import org.auxin.spark.SparkRunner;
import org.auxin.spark.StageTransport;
import scala.Tuple2;

/**
 * A graph on its way from DataFrames to communities. Edges and features stay on the executors, in
 * RDDs that Spark can always recompute; the driver and each executor hold a few numbers per node.
 */
public final class SparkGraph {
  private static final int EDGES_IN_A_BATCH = 1 << 19;

  private final Nodes nodes;
  private final int partitions;
  private final Scratch scratch;
  private final JavaSparkContext context;
  private final Broadcast<JavaSerialized<NodeIndex>> directory;
  private final JavaRDD<JavaSerialized<EdgeShard>> shards;
  private final int[] degrees;
  private final long strayEdges;

  /** Edge ends for one shard. The first shard's batches also count the edges to unknown nodes. */
  private record EdgeBatch(long[] pairs, long strays) implements Serializable {}

  private record Linked(EdgeShard shard, long strays) implements Serializable {}

  /** Reads the edges, which have no direction. Repeats, self edges and strays are dropped. */
  public SparkGraph(
      Nodes nodes, Dataset<?> edges, String src, String dst, int partitions, Scratch scratch) {
    this.nodes = nodes;
    this.partitions = partitions;
    this.scratch = scratch;
    context = JavaSparkContext.fromSparkContext(edges.sparkSession().sparkContext());
    Broadcast<JavaSerialized<NodeIndex>> numbers =
        scratch.broadcast(context, new JavaSerialized<>(nodes.directory));
    directory = numbers;
    int count = nodes.count();
    Dataset<?> ends = edges.select(Keys.of(edges.schema(), src), Keys.of(edges.schema(), dst));
    JavaPairRDD<Integer, JavaSerialized<EdgeBatch>> batches =
        Rdds.inBatches(ends, rows -> batch(rows, numbers.value().value, partitions))
            .flatMapToPair(Rdds::addressed);
    JavaRDD<JavaSerialized<Linked>> linked =
        scratch.cache(
            scratch
                .shuffle(batches, partitions)
                .mapPartitionsWithIndex(
                    (shard, arrived) -> Rdds.one(link(Rdds.all(arrived), shard, partitions, count)),
                    true));
    shards = linked.map(held -> new JavaSerialized<>(held.value.shard()));
    degrees = joined(Rdds.collect(shards, EdgeShard::degrees));
    strayEdges = linked.map(held -> held.value.strays()).first();
  }

  public long edges() {
    return Arrays.stream(degrees).asLongStream().sum() / 2;
  }

  /** How many of the given edges had an end that is no node. */
  public long strayEdges() {
    return strayEdges;
  }

  /** Finds one community for each partition. */
  public int[] partition(long seed, StorageLevel level, Progress progress) {
    if (partitions == 1) {
      return new int[degrees.length];
    }
    try (SparkRunner<EdgeShard> runner =
        new SparkRunner<>(shards.map(held -> held.value), new StageTransport(), level, progress)) {
      return Partitioner.communities(runner, degrees, partitions, seed);
    }
  }

  /** The number of edges between communities. */
  public long cut(int[] communities) {
    Broadcast<int[]> parts = scratch.broadcast(context, communities);
    return shards.map(held -> held.value.cut(parts.value())).fold(0L, Long::sum) / 2;
  }

  /** Communities for training a network with this many hidden layers. */
  public JavaRDD<Community> forTraining(
      int[] communities, Nodes.Targets targets, int hiddenLayers) {
    int[] distances = new int[degrees.length];
    Arrays.setAll(distances, node -> targets.trains().get(node) ? 0 : NodeTable.FAR);
    for (int hop = 0; hop < hiddenLayers; hop++) {
      Broadcast<int[]> before = scratch.broadcast(context, distances);
      distances = joined(Rdds.collect(shards, shard -> shard.nearer(before.value())));
    }
    return assemble(new NodeTable(communities, degrees, distances, targets.classes()))
        .map(held -> held.value);
  }

  /** A partition's state and messages after a layer; the logits are the state's after the last. */
  private record Passed(Bundle state, List<Message> outbox) implements Serializable {}

  /**
   * Each node's key and logits. The work is done when this returns, and the result waits in shuffle
   * files, so the scratch's cache can be released.
   */
  public JavaRDD<Tuple2<Long, float[]>> predict(int[] parts, Gcn network) {
    JavaRDD<JavaSerialized<Community>> communities =
        scratch.cache(assemble(NodeTable.unlabelled(parts, degrees)));
    Broadcast<JavaSerialized<Gcn>> weights =
        scratch.broadcast(context, new JavaSerialized<>(network));
    int count = partitions;
    JavaRDD<JavaSerialized<Passed>> passed =
        communities.map(unused -> new JavaSerialized<>(new Passed(new Bundle(), List.of())));
    for (int next = 1; next <= network.depth(); next++) {
      int layer = next;
      JavaRDD<JavaSerialized<Passed>> delivered =
          layer == 1 ? passed : deliver(scratch.cache(passed));
      passed =
          communities.zipPartitions(
              delivered,
              (data, before) ->
                  Rdds.one(
                      step(
                          weights.value().value,
                          layer,
                          Rdds.all(data).get(0),
                          Rdds.all(before).get(0),
                          count)));
    }
    JavaRDD<JavaSerialized<Bundle>> results =
        scratch.shuffle(
            passed.mapToPair(
                held ->
                    new Tuple2<>(
                        TaskContext.getPartitionId(), new JavaSerialized<>(held.value.state()))),
            count);
    results.count();
    Broadcast<JavaSerialized<NodeIndex>> numbers = directory;
    return results.flatMap(held -> rows(held.value, numbers.value().value));
  }

  /** Replaces each outbox by the partition's inbox. */
  private JavaRDD<JavaSerialized<Passed>> deliver(JavaRDD<JavaSerialized<Passed>> passed) {
    JavaPairRDD<Integer, JavaSerialized<Message>> messages =
        passed.flatMapToPair(
            held ->
                held.value.outbox().stream()
                    .map(m -> new Tuple2<>(m.to, new JavaSerialized<>(m)))
                    .iterator());
    return passed.zipPartitions(
        scratch.shuffle(messages, partitions),
        (own, exchange) -> Rdds.one(new Passed(Rdds.all(own).get(0).state(), Rdds.all(exchange))));
  }

  private static Passed step(
      Gcn network, int layer, Community community, Passed before, int partitions) {
    Backend.get().useThreads(TaskContext.get().cpus());
    Bundle state = before.state().copy();
    SuperstepContext context =
        new SuperstepContext(
            new PartitionInfo(TaskContext.getPartitionId(), partitions),
            layer - 1,
            before.outbox());
    HaloExchange exchange = new HaloExchange(community, state, context.inbox());
    Matrix sums = network.forward(layer, exchange);
    exchange.post(context);
    if (layer == network.depth()) {
      state.put("logits", sums).put("nodes", community.nodes());
    }
    return new Passed(state, context.outbox());
  }

  private static Iterator<Tuple2<Long, float[]>> rows(Bundle result, NodeIndex directory) {
    int[] nodes = result.ints("nodes");
    Matrix logits = result.matrix("logits");
    return IntStream.range(0, nodes.length)
        .mapToObj(row -> new Tuple2<>(directory.key(nodes[row]), logits.slice(row, 1).copy().data))
        .iterator();
  }

  /** Features go to the shards, which know the neighbours, and from there to the communities. */
  private JavaRDD<JavaSerialized<Community>> assemble(NodeTable known) {
    Broadcast<JavaSerialized<NodeTable>> nodeTable =
        scratch.broadcast(context, new JavaSerialized<>(known));
    Broadcast<JavaSerialized<NodeIndex>> numbers = directory;
    int count = partitions;
    int width = nodes.width();
    JavaRDD<JavaSerialized<FeatureBatch>> byShard =
        scratch.shuffle(
            nodes.pieces.flatMapToPair(
                held -> Rdds.addressed(held.value.featureBatches(numbers.value().value, count))),
            count);
    JavaRDD<Map<Integer, FeatureBatch>> forwarded =
        shards.zipPartitions(
            byShard,
            (own, featureBatches) -> {
              EdgeShard shard = Rdds.all(own).get(0);
              return Rdds.all(featureBatches).stream()
                  .map(featureBatch -> featureBatch.forward(shard, nodeTable.value().value, count))
                  .iterator();
            });
    JavaRDD<JavaSerialized<FeatureBatch>> features =
        scratch.shuffle(forwarded.flatMapToPair(Rdds::addressed), count);
    JavaRDD<JavaSerialized<FeatureBatch>> edges =
        scratch.shuffle(
            shards.flatMapToPair(
                held -> Rdds.addressed(FeatureBatch.ofEdges(held.value, nodeTable.value().value))),
            count);
    return edges.zipPartitions(
        features,
        (links, rows) ->
            Rdds.one(
                CommunityBuilder.of(
                    TaskContext.getPartitionId(),
                    nodeTable.value().value,
                    Rdds.all(links),
                    Rdds.all(rows),
                    width)));
  }

  private static Map<Integer, EdgeBatch> batch(
      Iterator<InternalRow> rows, NodeIndex directory, int shards) {
    LongStream.Builder[] pairs = new LongStream.Builder[shards];
    Arrays.setAll(pairs, shard -> LongStream.builder());
    long strays = 0;
    for (int read = 0; read < EDGES_IN_A_BATCH && rows.hasNext(); read++) {
      InternalRow row = rows.next();
      int from = row.isNullAt(0) ? -1 : directory.find(row.getLong(0));
      int to = row.isNullAt(1) ? -1 : directory.find(row.getLong(1));
      if (from < 0 || to < 0) {
        strays++;
      } else {
        pairs[EdgeShard.owner(from, shards, directory.size())].add(EdgeShard.pair(from, to));
        pairs[EdgeShard.owner(to, shards, directory.size())].add(EdgeShard.pair(to, from));
      }
    }
    Map<Integer, EdgeBatch> batches = new TreeMap<>();
    for (int shard = 0; shard < shards; shard++) {
      batches.put(shard, new EdgeBatch(pairs[shard].build().toArray(), shard == 0 ? strays : 0));
    }
    return batches;
  }

  private static Linked link(List<EdgeBatch> batches, int shard, int shards, int nodes) {
    long[] pairs =
        new long
            [batches.stream().mapToInt(batch -> batch.pairs().length).reduce(0, Math::addExact)];
    int at = 0;
    for (EdgeBatch batch : batches) {
      System.arraycopy(batch.pairs(), 0, pairs, at, batch.pairs().length);
      at += batch.pairs().length;
    }
    return new Linked(
        EdgeShard.of(
            EdgeShard.firstOf(shard, shards, nodes),
            EdgeShard.firstOf(shard + 1, shards, nodes),
            pairs),
        batches.stream().mapToLong(EdgeBatch::strays).sum());
  }

  private static int[] joined(List<int[]> parts) {
    return parts.stream().flatMapToInt(Arrays::stream).toArray();
  }
}

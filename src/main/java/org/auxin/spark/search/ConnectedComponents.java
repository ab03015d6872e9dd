package org.auxin.spark.search;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.auxin.math.LongIndex;
import org.auxin.math.UnionFind;
import org.auxin.search.join.SearchMetrics;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;

/**
 * Finds connected components on the executors. Each link goes to the partitions of both its ends. A
 * partition joins all that it gets and links every id to the least that it can reach, which
 * shortens a path by half or more, until every id is linked straight to the least of its component.
 */
record ConnectedComponents(int partitions, SearchContext job) {
  /** Pairs of an id and the least id of its component, for all the ids; computed and cached. */
  Blocks<long[]> of(Blocks<Map.Entry<Integer, long[]>> links, Blocks<long[]> ids) {
    int count = partitions;
    Blocks<long[]> inboxes = Blocks.deliver(links, count, job.scratch());
    for (String phase = SearchMetrics.SEARCH; !isSettled(inboxes, phase); phase = "group") {
      inboxes = forests(inboxes).send(forest -> forest.relink(count), count, job.scratch());
    }
    Blocks<long[]> groups =
        inboxes
            .zipPartitions(
                ids.send(some -> IdMessages.byId(some, count), count, job.scratch()),
                (messages, own) -> Iterators.map(own, new Forest(messages)::label))
            .cache("groups of duplicates", job.results());
    JavaRDD<Long> sizes =
        inboxes
            .mapPartitions((number, messages) -> new Forest(messages).sizes(number, count))
            .values();
    job.phase("group", groups::count);
    job.metrics().groupSizes = new TreeMap<>(job.phase("group", sizes::countByValue));
    return groups;
  }

  private boolean isSettled(Blocks<long[]> inboxes, String phase) {
    return !job.phase(phase, forests(inboxes).map(Forest::isStars)::collect).contains(false);
  }

  private static Blocks<Forest> forests(Blocks<long[]> inboxes) {
    return inboxes.perPartition((partition, messages) -> new Forest(messages));
  }

  /** The links that one partition was sent. */
  private static final class Forest {
    private final LongIndex nodes = new LongIndex(0);
    private final UnionFind sets = new UnionFind();
    private final List<long[]> links = new ArrayList<>();

    Forest(Iterator<long[]> messages) {
      messages.forEachRemaining(links::add);
      for (long[] pairs : links) {
        for (int i = 0; i < pairs.length; i += 2) {
          sets.union(node(pairs[i]), node(pairs[i + 1]));
        }
      }
    }

    /** Whether every link ends at the least id of its set. */
    boolean isStars() {
      for (long[] pairs : links) {
        for (int i = 1; i < pairs.length; i += 2) {
          if (least(pairs[i]) != pairs[i]) {
            return false;
          }
        }
      }
      return true;
    }

    Iterator<Map.Entry<Integer, long[]>> relink(int partitions) {
      IdMessages messages = new IdMessages(partitions);
      sets.links(messages::addLink);
      return messages.finish();
    }

    long[] label(long[] ids) {
      long[] pairs = new long[2 * ids.length];
      for (int i = 0; i < ids.length; i++) {
        pairs[2 * i] = ids[i];
        pairs[2 * i + 1] = least(ids[i]);
      }
      return pairs;
    }

    /** The size of each component whose least id belongs to this partition. */
    Iterator<Long> sizes(int partition, int partitions) {
      long[] sizes = new long[sets.size()];
      for (int node = 0; node < sizes.length; node++) {
        sizes[sets.root(node)]++;
      }
      return IntStream.range(0, sizes.length)
          .filter(
              node ->
                  sizes[node] > 0 && LongIndex.partitionOf(sets.id(node), partitions) == partition)
          .mapToObj(node -> sizes[node])
          .iterator();
    }

    private long least(long id) {
      int node = nodes.find(id);
      return node < 0 ? id : sets.id(sets.root(node));
    }

    private int node(long id) {
      int node = nodes.add(id);
      return node < sets.size() ? node : sets.add(id);
    }
  }
}

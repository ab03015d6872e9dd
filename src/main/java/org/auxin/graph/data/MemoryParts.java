package org.auxin.graph.data;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** Parts in one JVM, for the predictor and for tests. Every step runs at once. */
public record MemoryParts<T>(List<T> values) implements Parts<T> {
  @Override
  public int count() {
    return values.size();
  }

  @Override
  public <R> Parts<R> map(Step<T, R> step) {
    return new MemoryParts<>(collect(step));
  }

  @Override
  public <U, R> Parts<R> zip(Parts<U> other, Join<T, U, R> join) {
    List<U> others = ((MemoryParts<U>) other).values;
    return map((partition, value) -> join.of(partition, value, others.get(partition)));
  }

  @Override
  public <M> Parts<SortedMap<Integer, M>> send(int addressees, Step<T, Map<Integer, M>> messages) {
    List<SortedMap<Integer, M>> inboxes = new ArrayList<>();
    for (int to = 0; to < addressees; to++) {
      inboxes.add(new TreeMap<>());
    }
    for (int from = 0; from < count(); from++) {
      for (Map.Entry<Integer, M> message : messages.of(from, values.get(from)).entrySet()) {
        inboxes.get(message.getKey()).put(from, message.getValue());
      }
    }
    return new MemoryParts<>(inboxes);
  }

  @Override
  public Parts<T> cached() {
    return this;
  }

  @Override
  public void release() {}

  @Override
  public <R> List<R> collect(Step<T, R> step) {
    return IntStream.range(0, count()).mapToObj(i -> step.of(i, values.get(i))).toList();
  }
}

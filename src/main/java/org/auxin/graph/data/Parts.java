package org.auxin.graph.data;

import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;

/**
 * One value for each partition, and the few steps by which a graph is prepared. Unlike a runner's
 * states, parts keep their lineage, so Spark can recompute a lost community at any time. Values and
 * steps must be serialisable, and no step may change its arguments.
 *
 * @param <T> a partition's value
 */
public interface Parts<T> {
  /** Works on one partition's value. */
  interface Step<T, R> extends Serializable {
    R of(int partition, T value);
  }

  /** Works on one partition's values of two kinds. */
  interface Join<T, U, R> extends Serializable {
    R of(int partition, T first, U second);
  }

  int count();

  <R> Parts<R> map(Step<T, R> step);

  <U, R> Parts<R> zip(Parts<U> other, Join<T, U, R> join);

  /** Sends messages by addressee, and gives each of so many addressees its own by sender. */
  <M> Parts<SortedMap<Integer, M>> send(int addressees, Step<T, Map<Integer, M>> messages);

  /** The same values, worked out only once however often they are used. */
  Parts<T> cached();

  /** Frees what {@link #cached} holds. The values can still be worked out again. */
  void release();

  /** Brings something small from each partition to the driver. */
  <R> List<R> collect(Step<T, R> step);
}

package org.auxin.spark.rdd;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;

/** Lazy iterators, so that a task holds one batch of its input and output at a time. */
public final class Iterators {
  private Iterators() {}

  public static <T, R> Iterator<R> flatMap(Iterator<T> items, Function<T, Iterator<R>> expand) {
    return new Iterator<>() {
      private Iterator<R> current = Collections.emptyIterator();

      @Override
      public boolean hasNext() {
        while (!current.hasNext() && items.hasNext()) {
          current = expand.apply(items.next());
        }
        return current.hasNext();
      }

      @Override
      public R next() {
        if (!hasNext()) {
          throw new NoSuchElementException();
        }
        return current.next();
      }
    };
  }

  public static <T, R> Iterator<R> map(Iterator<T> items, Function<T, R> function) {
    return chunks(items, rest -> function.apply(rest.next()));
  }

  /** The first items, and then those that can be made only once the first are used up. */
  public static <T> Iterator<T> then(Iterator<T> first, Supplier<Iterator<T>> rest) {
    return flatMap(List.<Supplier<Iterator<T>>>of(() -> first, rest).iterator(), Supplier::get);
  }

  /** The values that a reader makes, each of as many items as it likes and at least one. */
  public static <T, R> Iterator<R> chunks(Iterator<T> items, Function<Iterator<T>, R> reader) {
    return new Iterator<>() {
      @Override
      public boolean hasNext() {
        return items.hasNext();
      }

      @Override
      public R next() {
        return reader.apply(items);
      }
    };
  }

  /** Runs of items whose sizes add up to about a limit. */
  public static <T> Iterator<List<T>> batches(
      Iterator<T> items, ToLongFunction<T> size, long limit) {
    return chunks(
        items,
        rest -> {
          List<T> batch = new ArrayList<>();
          long total = 0;
          do {
            batch.add(rest.next());
            total += size.applyAsLong(batch.get(batch.size() - 1));
          } while (total < limit && rest.hasNext());
          return batch;
        });
  }

  /** The first place of each run, if so many places are cut into runs of a length. */
  public static Iterator<Integer> starts(int count, int length) {
    return IntStream.iterate(0, from -> from < count, from -> from + length).iterator();
  }

  /** A partition's one value. Spark unlocks a cached block only once it is read to the end. */
  public static <T> T only(Iterator<T> items) {
    T item = items.next();
    if (items.hasNext()) {
      throw new IllegalStateException("a partition holds more than one block");
    }
    return item;
  }

  public static <T> List<T> toList(Iterator<T> items) {
    List<T> all = new ArrayList<>();
    items.forEachRemaining(all::add);
    return all;
  }
}

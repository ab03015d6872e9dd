package org.auxin.rounds;

import java.io.Serializable;
import java.nio.charset.StandardCharsets;
import java.util.Collections;
import java.util.SortedMap;
import java.util.TreeMap;
import org.auxin.math.Matrix;

/**
 * Named primitive arrays: the one form of states, messages, reports, checkpoints and weights.
 * Having one form lets the runner copy, count, send and store whatever a method holds, without ever
 * deserialising a Java object. A bundle refers to the arrays put into it and does not copy them.
 */
public final class Bundle implements Serializable {

  private final transient SortedMap<String, Tensor> tensors = new TreeMap<>();

  public SortedMap<String, Tensor> tensors() {
    return Collections.unmodifiableSortedMap(tensors);
  }

  public boolean isEmpty() {
    return tensors.isEmpty();
  }

  /** Whether an array or a nested bundle has this name. */
  public boolean has(String name) {
    return tensors.containsKey(name) || !nested(name).isEmpty();
  }

  /** Drops the array or nested bundle of this name, if there is one. */
  public void remove(String name) {
    tensors.remove(name);
    nested(name).clear();
  }

  public Bundle put(String name, Tensor tensor) {
    tensors.put(name, tensor);
    return this;
  }

  public Bundle put(String name, float[] values) {
    return put(name, values, 0, values.length);
  }

  public Bundle put(String name, float[] values, int from, int count) {
    return put(name, new Tensor.Floats(values, from, count, 0));
  }

  public Bundle put(String name, Matrix matrix) {
    return put(name, new Tensor.Floats(matrix.data, matrix.offset, matrix.size(), matrix.columns));
  }

  public Bundle put(String name, double[] values) {
    return put(name, new Tensor.Doubles(values));
  }

  public Bundle put(String name, int[] values) {
    return put(name, new Tensor.Ints(values));
  }

  public Bundle put(String name, long[] values) {
    return put(name, new Tensor.Longs(values));
  }

  public Bundle put(String name, byte[] values) {
    return put(name, new Tensor.Bytes(values));
  }

  /** Nests a bundle: its arrays are stored as {@code name/array}. */
  public Bundle put(String name, Bundle part) {
    remove(name);
    part.tensors.forEach((inner, tensor) -> tensors.put(name + "/" + inner, tensor));
    return this;
  }

  public Bundle putNumber(String name, double value) {
    return put(name, new double[] {value});
  }

  public Bundle putCount(String name, long value) {
    return put(name, new long[] {value});
  }

  public Bundle putText(String name, String text) {
    return put(name, text.getBytes(StandardCharsets.UTF_8));
  }

  public float[] floats(String name) {
    return get(name, Tensor.Floats.class).values();
  }

  public Matrix matrix(String name) {
    Tensor.Floats floats = get(name, Tensor.Floats.class);
    int rows = floats.columns() == 0 ? 0 : floats.length() / floats.columns();
    return new Matrix(floats.data(), floats.offset(), rows, floats.columns());
  }

  public double[] doubles(String name) {
    return get(name, Tensor.Doubles.class).values();
  }

  public int[] ints(String name) {
    return get(name, Tensor.Ints.class).values();
  }

  public long[] longs(String name) {
    return get(name, Tensor.Longs.class).values();
  }

  public byte[] bytes(String name) {
    return get(name, Tensor.Bytes.class).values();
  }

  public double number(String name) {
    return doubles(name)[0];
  }

  public long count(String name) {
    return longs(name)[0];
  }

  public int integer(String name) {
    return Math.toIntExact(count(name));
  }

  public String text(String name) {
    return new String(bytes(name), StandardCharsets.UTF_8);
  }

  /** The bundle nested under this name; empty if there is none. */
  public Bundle part(String name) {
    Bundle part = new Bundle();
    nested(name).forEach((key, tensor) -> part.put(key.substring(name.length() + 1), tensor));
    return part;
  }

  /** A copy that shares no array with this bundle. */
  public Bundle copy() {
    return BundleFormat.decode(BundleFormat.encode(this));
  }

  private SortedMap<String, Tensor> nested(String name) {
    return tensors.subMap(name + '/', name + (char) ('/' + 1));
  }

  private <T extends Tensor> T get(String name, Class<T> type) {
    Tensor tensor = tensors.get(name);
    if (!type.isInstance(tensor)) {
      throw new IllegalStateException(
          "no " + type.getSimpleName() + " named " + name + " among " + tensors.keySet());
    }
    return type.cast(tensor);
  }

  private Object writeReplace() {
    return new Packed(BundleFormat.encode(this));
  }

  /** The form in which a bundle travels inside a program. */
  private record Packed(byte[] bytes) implements Serializable {
    private Object readResolve() {
      return BundleFormat.decode(bytes);
    }
  }
}

package org.auxin.input.array;

import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.auxin.error.UserException;
import org.auxin.input.files.ByteRange;
import org.auxin.input.files.ByteSource;
import org.auxin.input.files.InputFile;
import org.auxin.input.source.ArrayRole;
import org.auxin.input.source.ElementType;
import org.auxin.input.source.Format;
import org.auxin.input.source.ReadOptions;
import org.jspecify.annotations.Nullable;

/** An array on Hadoop storage: a whole binary file, or one array of several in it. */
final class ArrayFile implements Serializable {

  final InputFile file;

  /** The array's name in messages. */
  final String name;

  ArrayHeader header;

  /** A note for the user on any assumption about the file; else empty. */
  final String note;

  @Nullable ArrayFile labels;

  private final @Nullable StoredArray stored;

  /** The bytes of the file that belong to the array, or {@link ByteSource#UNKNOWN} for all. */
  private final long length;

  ArrayFile(InputFile file, Configuration configuration, ReadOptions options) throws IOException {
    this.file = file;
    ByteSource whole = file.source(configuration);
    Format format = Format.evident(whole, options).orElse(Format.IDX);
    String remark = "";
    if (format == Format.HDF5 || format == Format.NPZ) {
      if (file.compressed) {
        throw UserException.of(
            "%s is compressed, so its arrays cannot be read in parts. Unpack it first.", file.name);
      }
      Hdf5File hdf = format == Format.HDF5 ? Hdf5File.of(whole) : null;
      List<StoredArray> arrays = hdf == null ? NpzArchive.arrays(whole) : hdf.arrays();
      List<String> names = arrays.stream().map(StoredArray::name).toList();
      stored = arrays.get(names.indexOf(options.role().choose(file.name, names, file.array)));
      if (file.array == null && arrays.size() > 1) {
        remark = "Reading " + stored.nameIn(whole) + " as the " + options.role() + ".";
      }
      if (stored instanceof Hdf5Array array) {
        remark += Hdf5File.missingChunks(whole, array);
      }
      if (hdf != null && hdf.distance().equals("angular") && options.role() == ArrayRole.BASE) {
        remark += " The file's distance is angular, which is --metric cosine.";
      }
    } else {
      stored = null;
    }
    note = remark.strip();
    length = format == Format.IBIN ? ArrayHeader.bigAnnIdBytes(whole) : ByteSource.UNKNOWN;
    ByteSource content = content(whole, stored, length);
    name = content.name();
    ArrayHeader found = stored == null ? header(format, content) : stored.header(content);
    header = isOneVector(found, options) ? found.asOneRow(content) : found;
  }

  private static ArrayHeader header(Format format, ByteSource source) throws IOException {
    return switch (format) {
      case FVECS -> ArrayHeader.vecs(source, ElementType.FLOAT32);
      case BVECS -> ArrayHeader.vecs(source, ElementType.UINT8);
      case IVECS -> ArrayHeader.vecs(source, ElementType.INT32);
      case FBIN -> ArrayHeader.bigAnn(source, ElementType.FLOAT32);
      case U8BIN -> ArrayHeader.bigAnn(source, ElementType.UINT8);
      case I8BIN -> ArrayHeader.bigAnn(source, ElementType.INT8);
      case IBIN -> ArrayHeader.bigAnn(source, ElementType.INT32);
      case NPY -> Npy.header(source);
      default -> ArrayHeader.idx(source);
    };
  }

  /** An array of one axis is a column, unless it is as long as the vector that is wanted. */
  private static boolean isOneVector(ArrayHeader header, ReadOptions options) {
    return header.rowShape().length == 0
        && header.rows() > 1
        && (!options.spec().isEmpty()
            ? options.spec().width() == header.rows()
            : options.role() == ArrayRole.QUERIES);
  }

  private static ByteSource content(ByteSource whole, @Nullable StoredArray stored, long length) {
    if (stored != null) {
      return stored.content(whole);
    }
    return length == ByteSource.UNKNOWN ? whole : new ByteRange(whole, whole.name(), 0, length);
  }

  /** Takes an array of one axis as a single row. */
  void takeAsOneRow(Configuration configuration) throws IOException {
    header = header.asOneRow(content(file.source(configuration), stored, length));
  }

  boolean isSplittable() {
    return !file.compressed && (stored == null || stored.isSplittable());
  }

  ArrayReader open(Configuration configuration, long first, long end) {
    return new ArrayReader(content(file.source(configuration), stored, length), header, first, end);
  }

  long count(Configuration configuration) throws IOException {
    long rows = 0;
    try (ArrayReader reader = open(configuration, 0, Long.MAX_VALUE)) {
      while (reader.advance()) {
        rows++;
      }
    }
    return rows;
  }
}

package org.auxin.input;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.auxin.config.InputOption;
import org.auxin.error.UserException;
import org.auxin.input.binary.ArrayHeader;
import org.auxin.input.binary.Npy;
import org.auxin.input.io.ByteSource;
import org.auxin.input.io.Compression;
import org.auxin.input.text.JsonLines;
import org.auxin.input.text.Libsvm;
import org.auxin.input.text.Lines;

/** The file formats, and how to tell them apart. */
enum Format {
  FVECS,
  BVECS,
  IVECS,
  FBIN,
  U8BIN,
  I8BIN,
  IBIN,
  IDX,
  NPY,
  NPZ,
  HDF5,
  CSV,
  JSONL,
  LIBSVM,
  PARQUET,
  ORC,
  AVRO;

  /** The signatures of zip (so xlsx too), xls and xz. */
  private static final List<String> CONTAINERS = List.of("PK\3\4", "\320\317\21\340", "\3757zXZ");

  /**
   * Content decides, except for the vecs and big-ann formats, which have nothing but their name.
   */
  static Format of(ByteSource file, ReadOptions options) throws IOException {
    Optional<String> chosen = options.get(InputOption.FORMAT);
    if (chosen.isPresent()) {
      return chosen.get().equals("tsv") ? CSV : valueOf(chosen.get().toUpperCase(Locale.ROOT));
    }
    String name =
        file.name()
            .toUpperCase(Locale.ROOT)
            .replaceFirst("(\\.CROP_NB_\\d+)?" + Compression.SUFFIX + "?$", "");
    byte[] head = file.head(8);
    if (Npy.marks(head)) {
      return NPY;
    }
    for (Format format : List.of(FVECS, BVECS, IVECS, FBIN, U8BIN, I8BIN, IBIN, NPZ)) {
      if (name.endsWith("." + format.name())) {
        return format;
      }
    }
    String start = new String(head, StandardCharsets.ISO_8859_1);
    if (name.endsWith(".PARQUET") || start.startsWith("PAR1\25")) {
      return PARQUET;
    }
    if (name.endsWith(".AVRO") || start.startsWith("Obj\1")) {
      return AVRO;
    }
    // A table's first column may be called ORC, but no text goes on with a control character.
    if (name.endsWith(".ORC") || start.matches("(?s)ORC.*[\\x00-\\x08\\x0e-\\x1f].*")) {
      return ORC;
    }
    if (start.startsWith("\211HDF") || name.endsWith(".HDF5") || name.endsWith(".H5")) {
      return HDF5;
    }
    if (name.endsWith(".NPY")) {
      return NPY;
    }
    if (ArrayHeader.marksIdx(head) || name.endsWith("-UBYTE")) {
      return IDX;
    }
    if (CONTAINERS.stream().anyMatch(start::startsWith)) {
      throw UserException.of(
          "%s is an archive or a workbook. Unpack it, or export it as CSV, npy or"
              + " Parquet; gzip, bzip2 and zstd are read directly.",
          file.name());
    }
    if (name.endsWith(".LIBSVM") || name.endsWith(".SVM")) {
      return LIBSVM;
    }
    try (Lines lines = new Lines(file, options.encoding(file))) {
      if (name.matches(".*\\.(JSON|JSONL|NDJSON)") || JsonLines.marks(lines)) {
        return JSONL;
      }
    }
    try (Lines lines = new Lines(file, options.encoding(file))) {
      return !name.endsWith(".CSV") && !name.endsWith(".TSV") && Libsvm.marks(lines) ? LIBSVM : CSV;
    }
  }
}

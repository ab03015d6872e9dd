package org.auxin.input.convert;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import org.apache.hadoop.conf.Configuration;
import org.auxin.error.UserException;
import org.auxin.input.files.ByteSource;
import org.auxin.input.files.Compression;
import org.auxin.input.files.Conversion;
import org.auxin.input.files.InputFile;
import org.auxin.input.source.Format;

/**
 * Finds the files that need a {@link Conversion}, and refuses formats that are known but not read.
 */
public final class Conversions {
  private Conversions() {}

  /** The file as the readers are to see it. */
  public static InputFile applied(InputFile file, Configuration configuration) throws IOException {
    ByteSource source = file.source(configuration);
    String start = new String(source.head(Compression.HEAD_BYTES), StandardCharsets.ISO_8859_1);
    String name = Format.plainName(source);
    refuseUnread(file.name, name, start);
    Conversion conversion = null;
    if (start.startsWith("ARROW1")) {
      conversion = new Feather();
    } else if (start.startsWith("PK\3\4")
        && !file.compressed
        && !name.endsWith(".NPZ")
        && Workbook.isIn(source)) {
      conversion = new Workbook();
      Workbook.tellOfOtherSheets(source, file.array);
    } else if (name.endsWith(".JSON")) {
      conversion = JsonDocument.of(source).orElse(null);
    }
    return conversion == null ? file : new InputFile(file, conversion, configuration);
  }

  private static void refuseUnread(String file, String name, String start) {
    String kind = "";
    if (start.startsWith("<stata_dta")
        || (name.endsWith(".DTA") && start.matches("(?s)[f-s][\1\2]\1.*"))) {
      kind = "a Stata file";
    } else if (start.matches("(?s)\\$FL[23].*")) {
      kind = "an SPSS file";
    } else if (name.endsWith(".SAS7BDAT")) {
      kind = "a SAS file";
    } else if (start.matches("(?s)\200[\2-\5].*") && name.matches(".*\\.(PKL|PICKLE|P)")) {
      kind = "a Python pickle";
    } else if (start.startsWith("FEA1") && name.endsWith(".FEATHER")) {
      kind = "a Feather file of version 1";
    }
    if (!kind.isEmpty()) {
      throw UserException.of(
          "%s is %s, which Auxin does not read. Load it in pandas, and pass the frame or save it with to_parquet.",
          file, kind);
    }
  }
}

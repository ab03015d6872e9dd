package org.auxin.hashing.search;

import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.hashing.CodeModel;
import org.auxin.hashing.Codes;
import org.auxin.hashing.additive.AdditiveQuantizer;
import org.auxin.search.flat.Scan;

/** The scans that suit each kind of codes. */
public final class CodeScans {
  private CodeScans() {}

  /** By the distance from the query to each decoded code. */
  public static Scan asymmetric(CodeModel model, Codes stored) {
    return model instanceof AdditiveQuantizer additive
        ? new AdditiveScan(additive, stored)
        : new AsymmetricScan((BinaryAutoencoder) model, stored);
  }
}

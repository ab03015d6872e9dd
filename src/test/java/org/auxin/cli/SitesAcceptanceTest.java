package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.auxin.model.format.Json;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The quality figures of docs/sites.md, with no flags but those that it names. */
@Tag("acceptance")
class SitesAcceptanceTest {
  @TempDir Path folder;

  /**
   * Sites cannot share label means, so the pooled rows are learnt from the same features as theirs.
   */
  @Test
  void roundsOnFourBandsOfCalifornia() throws IOException {
    SiteRows rows = SiteRows.of(PublicTable.CALIFORNIA, folder);
    double pooled =
        rows.quality(
            rows.train(folder.resolve("train.csv"), "pooled", "--set", "network.label-means=none"));
    assertThat(rows.rounds(rows.bands(1, 4), 8)[7]).isLessThanOrEqualTo(1.04 * pooled);
  }

  /** The young and the old have categories, bins and a base rate of their own. */
  @Test
  void mergesOfAdultByAge() throws IOException {
    SiteRows rows = SiteRows.of(PublicTable.ADULT, folder);
    double pooled = rows.quality(rows.train(folder.resolve("train.csv"), "pooled"));
    double[] merged = rows.rounds(rows.bands(0, 2), 3);
    assertThat(merged[0]).isGreaterThanOrEqualTo(pooled - 0.01);
    assertThat(merged[2]).isGreaterThanOrEqualTo(pooled - 0.005);
  }

  /** Either site alone can be right about only half of the test images. */
  @Test
  void mergesOfImagesWithFiveClassesEach() throws IOException {
    SiteRows rows = SiteRows.fashion(folder);
    assertThat(rows.rounds(rows.halvesOfTheClasses(), 1)[0]).isGreaterThanOrEqualTo(0.8);
  }

  @Test
  void continuesCalifornia() throws IOException {
    double[] rmse = continuedAndFresh(SiteRows.of(PublicTable.CALIFORNIA, folder));
    assertThat(rmse[0]).isLessThanOrEqualTo(1.01 * rmse[1]);
  }

  @Test
  void continuesAdult() throws IOException {
    double[] auc = continuedAndFresh(SiteRows.of(PublicTable.ADULT, folder));
    assertThat(auc[0]).isGreaterThanOrEqualTo(auc[1] - 0.001);
  }

  @Test
  void continuesImages() throws IOException {
    double[] accuracy = continuedAndFresh(SiteRows.fashion(folder));
    assertThat(accuracy[0]).isGreaterThanOrEqualTo(accuracy[1] - 0.005);
  }

  /** The qualities on a tenth more rows. The work is counted in rows that were learnt from. */
  private static double[] continuedAndFresh(SiteRows rows) throws IOException {
    List<Path> files = rows.oldAndAll();
    Path old = rows.train(files.get(0), "old");
    Path continued = rows.train(files.get(1), "continued", "--continue-from", old);
    Path fresh = rows.train(files.get(1), "fresh");
    rows.quality(old);
    assertThat(visits(continued)).isLessThanOrEqualTo(visits(fresh) / 3);
    return new double[] {rows.quality(continued), rows.quality(fresh)};
  }

  private static double visits(Path model) throws IOException {
    return new TrainedMetrics(
            new JsonObject(), Json.object(Files.readString(model.resolve("metrics.json"))))
        .rows();
  }
}

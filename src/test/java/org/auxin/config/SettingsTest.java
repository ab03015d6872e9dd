package org.auxin.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class SettingsTest {
  private static final List<Option<?>> OPTIONS =
      List.of(
          Option.integer("walk.steps", 3, 1, 9, ""),
          Option.positive("walk.stride", 0.5, ""),
          Option.flag("walk.fast", false, ""));

  @Test
  void recordsDefaultsAndTheLastValueGiven() {
    assertThat(
            Settings.parse("walk.steps=4", " walk.steps = 5 ", "walk.fast=TRUE")
                .resolve(OPTIONS)
                .asMap())
        .isEqualTo(Map.of("walk.steps", "5", "walk.stride", "0.5", "walk.fast", "true"));
  }

  @Test
  void ignoresNothingInSilence() {
    assertThatThrownBy(() -> Settings.parse("walk.step=4").resolve(OPTIONS))
        .hasMessageContaining("Did you mean walk.steps?");
    assertThatThrownBy(() -> Settings.parse("walk.steps=10").resolve(OPTIONS))
        .hasMessageContaining("from 1 to 9");
    assertThatThrownBy(() -> Settings.parse("walk.stride=NaN").resolve(OPTIONS))
        .hasMessageContaining("above 0");
    assertThatThrownBy(() -> Settings.parse("walk.steps"))
        .hasMessageContaining("method.option=value");
  }
}

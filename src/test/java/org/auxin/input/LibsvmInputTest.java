package org.auxin.input;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import org.auxin.input.source.ReadOptions;
import org.auxin.table.encode.InputSpec;
import org.junit.jupiter.api.Test;

class LibsvmInputTest extends ReaderFixture {
  private static final String CLEAN = "+1 1:0.5 3:2\n-1 2:4\n1\n";
  private static final List<String> ROWS =
      List.of("0 0 (3,[0,2],[0.5,2.0]) +1", "1 1 (3,[1],[4.0]) -1", "2 2 (3,[],[]) +1");

  @Test
  void commentsOrderAndBaseDoNotMatter() throws IOException {
    splitEvery(10);
    assertThat(read(write("clean", CLEAN), LABELLED)).isEqualTo(ROWS);
    String untidy = "# zero-based\r\n+1 qid:4\t2:2  0:.5 # a: b\r\n\r\n-1 1:4e0 \r\n1.0";
    assertThat(read(write("untidy.txt", untidy), LABELLED)).isEqualTo(ROWS);
  }

  @Test
  void predictionInputTakesTheModelsWidthBaseAndClasses() throws IOException {
    ReadOptions zeroBased = like(write("a", "+1 0:1 3:1\n"), LABELLED);
    assertThat(read(write("b", "1 1:7\n"), zeroBased)).containsExactly("0 0 (4,[1],[7.0]) +1");
    assertThat(read(write("c", "1:7 2:8\n"), zeroBased)).containsExactly("0 0 (4,[1,2],[7.0,8.0])");
    assertThat(read(folder + "/b", PLAIN.like(new InputSpec(2))))
        .containsExactly("0 0 (2,[0],[7.0])");
    ReadOptions oneBased = like(write("d", CLEAN), LABELLED);
    assertRefused(write("e", "1 1:1\n1 0:1\n"), oneBased, "e, line 2", "input.base=0");
    String wider = write("f", "1 1:1 9:1\n1 3:2 4:1\n");
    assertThat(
            notesOf(
                () ->
                    assertThat(read(wider, oneBased))
                        .containsExactly("0 0 (3,[0],[1.0]) +1", "1 1 (3,[2],[2.0]) +1")))
        .contains("2 in all", "f, line 1");
    assertRefused(wider, oneBased.matching("the base"), "f, line 1", "3 features");
  }

  @Test
  void mistakesNameTheLine() throws IOException {
    splitEvery(10);
    assertRefused(write("a", CLEAN + "1 2:1 2:3\n"), PLAIN, "a, line 4", "twice");
    assertRefused(write("b", CLEAN + "1 2:nan\n"), PLAIN, "b, line 4", "finite");
    assertRefused(write("c", CLEAN + "1 2:1 3\n"), PLAIN, "c, line 4", "'3' is not a pair");
    assertRefused(write("d", CLEAN + "1 2000000000:1\n"), PLAIN, "d, line 4", "limit");
    assertRefused(write("e", CLEAN + "2:1\n"), LABELLED, "e, line 4", "no label");
  }
}

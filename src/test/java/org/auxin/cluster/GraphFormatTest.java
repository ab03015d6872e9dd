package org.auxin.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.model.Graph;
import org.auxin.model.GraphPredictor;
import org.auxin.model.TableRow;
import org.junit.jupiter.api.Test;

/**
 * A graph model of format version 4: sage, an encoding and weighted edges. Never write it again.
 */
class GraphFormatTest {
  private static final Path FIXTURE = Path.of("src/test/resources/formats/version-4/graph");

  @Test
  void theModelPredictsWhatItDidWhenItWasStored() throws IOException {
    List<TableRow> rows =
        cells("graph/nodes.csv").stream()
            .map(row -> new TableRow().set("income", row[1]).set("town", row[2]))
            .toList();
    List<String[]> edges = cells("graph/edges.csv");
    float[] weights = new float[edges.size()];
    IntStream.range(0, weights.length).forEach(i -> weights[i] = Float.parseFloat(edges.get(i)[2]));
    Graph graph = Graph.ofRows(rows).withEdges(ends(edges, 0), ends(edges, 1), weights);
    double[][] found = GraphPredictor.load(FIXTURE.resolve("model")).probabilities(graph);
    List<String[]> expected = cells("expected.csv");
    assertThat(found).hasNumberOfRows(expected.size());
    for (int node = 0; node < found.length; node++) {
      assertThat(found[node][1]).isCloseTo(Double.parseDouble(expected.get(node)[4]), within(1e-4));
    }
  }

  private static int[] ends(List<String[]> edges, int end) {
    return edges.stream().mapToInt(edge -> Integer.parseInt(edge[end])).toArray();
  }

  private static List<String[]> cells(String file) throws IOException {
    return Files.readAllLines(FIXTURE.resolve(file)).stream()
        .skip(1)
        .map(line -> line.split(",", -1))
        .toList();
  }
}

package org.auxin.spark.peer;

import java.io.IOException;
import java.io.Serializable;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.auxin.error.UserException;

/**
 * Where a listener may open its port.
 *
 * @param address the address to bind, which behind NAT is not the one that others call
 * @param first the first port of a range; 0 for any free port
 */
public record Ports(String address, int first, int last) implements Serializable {
  /** The Spark setting of the range, as in {@code 7100-7163}. */
  public static final String SETTING = "spark.auxin.peer.ports";

  private static final Pattern RANGE = Pattern.compile("(\\d{1,5})(?:-(\\d{1,5}))?");

  /** The ports of an address, by the setting's value, which is empty for any. */
  public static Ports of(String address, String range) {
    Matcher ends = RANGE.matcher(range.isBlank() ? "0" : range.strip());
    if (ends.matches()) {
      int first = Integer.parseInt(ends.group(1));
      int last = ends.group(2) == null ? first : Integer.parseInt(ends.group(2));
      if (first <= last && last <= 65_535) {
        return new Ports(address, first, last);
      }
    }
    throw UserException.of(
        "%s cannot be '%s'. Give a range of ports, such as 7100-7163.", SETTING, range);
  }

  /** Listens on the first port that is free. */
  ServerSocket open(int backlog) throws IOException {
    InetAddress own = InetAddress.getByName(address);
    for (int port = first; ; port++) {
      try {
        return new ServerSocket(port, backlog, own);
      } catch (BindException taken) {
        if (port == last) {
          throw new IOException(
              "no port "
                  + (last == 0 ? "" : "from " + first + " to " + last + " ")
                  + "can be opened on "
                  + address
                  + ": "
                  + taken.getMessage(),
              taken);
        }
      }
    }
  }
}

package org.auxin.input.convert;

import java.io.IOException;
import java.io.StringReader;
import java.util.Objects;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.apache.commons.compress.archivers.zip.ZipFile;

/** Steps through the tags of one XML part of a zip file. A part that is absent has none. */
final class XmlPart {
  private final XMLStreamReader xml;

  /** Opens a part, which is closed with the zip file. */
  XmlPart(ZipFile zip, String name) throws IOException, XMLStreamException {
    XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
    // A file must not make the parser fetch or expand anything.
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
    xml =
        zip.getEntry(name) == null
            ? factory.createXMLStreamReader(new StringReader("<absent/>"))
            : factory.createXMLStreamReader(zip.getInputStream(zip.getEntry(name)));
  }

  /** Goes to the next opening or closing tag, and says whether there is one. */
  boolean advance() throws XMLStreamException {
    while (xml.hasNext()) {
      xml.next();
      if (xml.isStartElement() || xml.isEndElement()) {
        return true;
      }
    }
    return false;
  }

  boolean starts(String tag) {
    return xml.isStartElement() && xml.getLocalName().equals(tag);
  }

  boolean ends(String tag) {
    return xml.isEndElement() && xml.getLocalName().equals(tag);
  }

  /** An attribute of the opening tag; empty if it has none of that name. */
  String attribute(String name) {
    return Objects.toString(xml.getAttributeValue(null, name), "");
  }

  /**
   * The values and texts up to the end of an element, without formulas and guides to pronunciation.
   */
  String textUntil(String tag) throws XMLStreamException {
    StringBuilder text = new StringBuilder();
    while (advance() && !ends(tag)) {
      if (starts("rPh")) {
        textUntil("rPh");
      } else if (starts("t") || starts("v")) {
        text.append(xml.getElementText());
      }
    }
    return text.toString();
  }
}

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import org.apache.avro.Schema;
import org.apache.avro.SchemaCompatibility;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.io.BinaryEncoder;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.io.EncoderFactory;

/**
 * Answers one JSON request a line. `parse` is a list of schema texts for one parser. `reader` and `writer` ask for
 * SchemaCompatibility's verdict, and with `record`, in the JSON encoding, for what the binary decoder makes of it.
 */
public class AvroOracle {
  private static final ObjectMapper JSON = new ObjectMapper();

  public static void main(String[] arguments) throws IOException {
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    PrintStream out = new PrintStream(System.out, false, StandardCharsets.UTF_8);
    for (String line = in.readLine(); line != null; line = in.readLine()) {
      ObjectNode reply = JSON.createObjectNode();
      try {
        answer(JSON.readTree(line), reply);
      } catch (IOException | RuntimeException error) {
        reply.put("refused", error.toString());
      }
      out.println(reply);
    }
    out.flush();
  }

  private static void answer(JsonNode request, ObjectNode reply) throws IOException {
    if (request.has("parse")) {
      Schema.Parser parser = new Schema.Parser();
      for (JsonNode text : request.get("parse")) reply.put("schema", parser.parse(text.asText()).toString());
      return;
    }
    Schema reader = new Schema.Parser().parse(request.get("reader").asText());
    Schema writer = new Schema.Parser().parse(request.get("writer").asText());
    if (!request.has("record")) {
      reply.put("compatible", SchemaCompatibility.checkReaderWriterCompatibility(reader, writer).getType()
          == SchemaCompatibility.SchemaCompatibilityType.COMPATIBLE);
      return;
    }
    byte[] bytes = encode(writer, request.get("record").asText());
    // Java has two readers, each with faults of its own. A record has failed only when both fail on it.
    for (boolean fast : new boolean[] {false, true}) {
      try {
        GenericDatumReader<Object> decoder = new GenericDatumReader<>(writer, reader, new GenericData().setFastReaderEnabled(fast));
        Object value = decoder.read(null, DecoderFactory.get().binaryDecoder(bytes, null));
        reply.removeAll().put("read", String.valueOf(value));
        return;
      } catch (IOException | RuntimeException error) {
        reply.put("failed", error.toString());
      }
    }
  }

  private static byte[] encode(Schema writer, String json) throws IOException {
    Object value = new GenericDatumReader<>(writer).read(null, DecoderFactory.get().jsonDecoder(writer, json));
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    BinaryEncoder encoder = EncoderFactory.get().directBinaryEncoder(bytes, null);
    new GenericDatumWriter<>(writer).write(value, encoder);
    return bytes.toByteArray();
  }
}

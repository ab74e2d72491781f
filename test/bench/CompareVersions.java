import java.io.File;
import org.apache.avro.Schema;
import org.apache.avro.SchemaCompatibility;
import org.apache.avro.SchemaCompatibility.SchemaCompatibilityType;

/** Checks the last file against each one before it, in both directions; exits with 1 on a break. */
public class CompareVersions {
  public static void main(String[] files) throws Exception {
    Schema newest = new Schema.Parser().parse(new File(files[files.length - 1]));
    for (int index = 0; index < files.length - 1; index++) {
      Schema older = new Schema.Parser().parse(new File(files[index]));
      if (!canRead(newest, older) || !canRead(older, newest)) System.exit(1);
    }
  }

  private static boolean canRead(Schema reader, Schema writer) {
    return SchemaCompatibility.checkReaderWriterCompatibility(reader, writer).getType() == SchemaCompatibilityType.COMPATIBLE;
  }
}

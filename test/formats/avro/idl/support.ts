import { readIdl } from '../../../../src/formats/avro/idl/read-idl.js';
import { createSourceFile } from '../../../../src/model/source.js';

export const readIdlText = (text) => readIdl(createSourceFile('a.avdl', text));

/** Throws if `text` does not parse. */
export function parseValidIdl(text) {
  const result = readIdlText(text);
  if (result.error) throw new Error(result.error.message);
  return result;
}

export const parseIdlTypes = (text) => parseValidIdl(text).definitions.map(({ json }) => json);

export const parseIdlFields = (body) => parseIdlTypes(`record R { ${body} }`)[0].fields;

/** A file that uses every construct of the protocol syntax. */
export const SHOP = `/* Licence */
/** The shop. */
@namespace("acme.shop") @version("1")
protocol Shop {
  import idl "common.avdl";
  import schema "money.avsc";

  /**
   * Where an order stands.
   */
  @aliases(["State"])
  enum Status {
    OPEN, // not paid
    /** Paid. */ PAID
  } = OPEN;

  fixed Hash(0x10);

  @revision(2)
  record Order {
    /** The key. */
    uuid id;
    string? note = "a\\tb", \`error\`;
    union { Hash, null } @order("ignore") hash;
    @java-class("java.util.ArrayList") array<map<decimal(9, 2)>> prices = [{"a": "\\u0000"}];
    @logicalType("timestamp-micros") long at = -1L;
    double größe = NaN;
    Status status;
  }

  error Refused { string reason; }

  Order place(Order order, int tries = 3) throws Refused;
  void ping() oneway;
}
`;

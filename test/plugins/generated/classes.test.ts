import { describe, expect, test } from 'vitest';
import { createSourceFile, getRange } from '../../../src/model/source.js';
import { listClassKeys, locateInClass } from '../../../src/plugins/generated/class-matching.js';
import { normaliseIdentifier, parseClasses } from '../../../src/plugins/generated/classes.js';

/** "path:line" of a field of the record acme.Order, which has the fields `id` and `order_total`. */
function locateField(field, files, { name = 'acme.Order', title = undefined, file = 'build/Order.avsc' } = {}) {
  const type = {
    name,
    file,
    shortName: name.split('.').at(-1),
    fields: [{ name: 'id' }, { name: 'order_total' }],
    getAttribute: () => title && { value: title },
  };
  const classes = Object.entries(files).flatMap(([path, text]) =>
    parseClasses(createSourceFile(path, text), () => true),
  );
  const location = locateInClass(type, field, (key) =>
    classes.filter((declaredClass) => normaliseIdentifier(declaredClass.name) === key),
  );
  return location && `${location.source.path}:${getRange(location.source, location.getSpan()).line}`;
}

/** In each text, the class is on the line that ends in CLASS, and the field on the one that ends in FIELD. */
const DECLARATIONS = {
  'a Java class': [
    'Order.java',
    `
    /** Not class Order { long orderTotal; } */
    public final class Order implements Event { // CLASS
      static class Builder { private long orderTotal; }
      Order(String id, long orderTotal) { this.orderTotal = orderTotal; }
      private final String id = "long orderTotal;";
      private final Map<String, Long> orderTotal; // FIELD
    }`,
  ],
  'a Java record with a renamed field': [
    'Order.java',
    `
    public record Order( // CLASS
        @JsonProperty(value = "id", required = true) String key,
        @JsonProperty("order_total")
        long sum) {} // FIELD`,
  ],
  'a Java interface of getters': [
    'Order.java',
    `
    interface Order { // CLASS
      String getId();
      long getOrderTotal(); // FIELD
    }`,
  ],
  'a Java class with an annotated method': [
    'Order.java',
    `
    class Order { // CLASS
      @JsonGetter("order_total")
      public long sum() { return 0; } // FIELD
      private String id;
    }`,
  ],
  'a Kotlin class with a getter': [
    'Order.kt',
    `
    class Order(val id: String) { // CLASS
      fun getOrderTotal(): Long { return 0 } // FIELD
    }`,
  ],
  'a Kotlin data class': [
    'Order.kt',
    `
    val serializer = Order::class
    @Serializable
    data class Order( // CLASS
      val id: String = "val orderTotal",
      @SerialName("order_total") val sum: Long, // FIELD
    ) : Event()
    class Other(val orderTotal: Long)`,
  ],
  'a Kotlin class with a body': [
    'Order.kt',
    `
    class Order(val id: String) : // CLASS
      Event {
      fun sum() { val orderTotal = 1 }
      var orderTotal: Long = 0 // FIELD
    }`,
  ],
  'a Scala case class': [
    'Order.scala',
    `
    object Order { val orderTotal: Int = 1 }
    final case class Order( // CLASS
      id: Option[String],
      orderTotal: Long // FIELD
    ) extends Event`,
  ],
  'a Pydantic model': [
    'order.py',
    `
class Order( # CLASS
    BaseModel
):
    """
order_total: the sum
    """
    class Config:
        order_total = 1

    id: str = Field(
        order_total=1,
    )
    total: Annotated[int, Field(alias="order_total")] # FIELD

order_total: int = 0`,
  ],
  'a Pydantic model that inherits the field': [
    'order.py',
    `
class Priced(BaseModel):
    order_total: int # FIELD

class Order(Priced): # CLASS
    id: str`,
  ],
  'a C# class': [
    'Order.cs',
    `
    public sealed class Order : IEvent // CLASS
    {
        public string Id { get; set; } = "";
        [JsonPropertyName("order_total")]
        public decimal? Sum { get; init; } // FIELD
    }`,
  ],
  'a C# record': [
    'Order.cs',
    `
    public record class Order( // CLASS
        string Id,
        decimal OrderTotal); // FIELD`,
  ],
  'a TypeScript interface': [
    'order.ts',
    `
    export interface Order extends Event { // CLASS
      id: { orderTotal: number };
      readonly orderTotal?: number; // FIELD
    }`,
  ],
  'a Zod object': [
    'order.ts',
    `
    export const OrderSchema = z.object({ // CLASS
      id: z.string(),
      order_total: z.number(), // FIELD
    });
    export type Order = z.infer<typeof OrderSchema>;`,
  ],
  'a Go struct': [
    'order.go',
    `
type Order struct { // CLASS
\tID  string \`json:"id"\`
\tSum int64  \`json:"order_total,omitempty"\` // FIELD
}`,
  ],
};

describe.each(Object.entries(DECLARATIONS))('%s', (_, [path, text]) => {
  const findMarkedLine = (mark) => `${path}:${text.split('\n').findIndex((line) => line.endsWith(mark)) + 1}`;

  test.each(['\n', '\r\n'])('locates the field, or the class for a removed field, with %j', (lineEnd) => {
    const files = { [path]: text.replaceAll('\n', lineEnd) };
    expect([locateField('order_total', files), locateField('fax', files)]).toEqual([
      findMarkedLine('FIELD'),
      findMarkedLine('CLASS'),
    ]);
  });
});

describe('among classes of one name', () => {
  const createJavaClass = (namespace, fields = 'String id, long orderTotal') =>
    `package ${namespace};\nrecord Order(${fields}) {}`;

  test('the package decides, then non-test sources, then the nearest directory', () => {
    expect(
      locateField('id', { 'a/Order.java': createJavaClass('other'), 'b/Order.java': createJavaClass('acme') }),
    ).toBe('b/Order.java:2');
    expect(
      locateField('id', {
        'src/test/Order.java': createJavaClass('acme'),
        'src/main/Order.java': createJavaClass('acme'),
      }),
    ).toBe('src/main/Order.java:2');
    const modules = { 'eu/src/Order.java': createJavaClass('acme'), 'us/src/Order.java': createJavaClass('acme') };
    expect(locateField('id', modules, { file: 'us/build/Order.avsc' })).toBe('us/src/Order.java:2');
  });

  test('none is chosen when they fit equally, or when the only one has other fields', () => {
    expect(
      locateField('id', { 'a/Order.java': createJavaClass('acme'), 'b/Order.java': createJavaClass('acme') }),
    ).toBeUndefined();
    expect(
      locateField('id', { 'Order.java': createJavaClass('acme', 'String column, boolean ascending') }),
    ).toBeUndefined();
  });

  test("a JSON Schema's title names the class when its file does not", () => {
    const files = { 'Order.java': createJavaClass('acme') };
    expect(locateField('id', files, { name: 'build.orders-value', title: 'Order' })).toBe('Order.java:2');
    expect(listClassKeys({ shortName: 'order-placed', getAttribute: () => undefined })).toEqual(['orderplaced']);
  });
});

import { describe, expect, it } from 'vitest';
import { GateError } from '../../src/model/errors.js';
import { maskExample, maskMessage, maskSource } from '../../src/model/secrets/mask.js';
import { createSourceFile } from '../../src/model/source.js';

/** In each text, `«»` enclose what is expected to be masked. */
const removeMarkers = (text) => text.replace(/[«»]/g, '');
const toMasked = (text) => text.replace(/«([^»]*)»/g, (_, secret) => '*'.repeat(secret.length));

describe('maskSource', () => {
  it.each([
    ['c.json', '{"database.password":"«hunter2»","topic.prefix":"db"}'],
    ['c.json', '{"database.password": "«a\\"b, c»", "x": "y"}'],
    ['c.json', '{"database.password": "«hun"ter2»", "x": "y"}'],
    ['c.json', '{\n  "database.password": "«hunter2,»\n  "x": "y"\n}'],
    ['c.json', '{"database.password": «123456», "x": 1}'],
    ['c.json', '{"database.password":\n  "«hunter2»"}'],
    ['c.json', '{"value.converter.basic.auth.user.info": "«key:secret»", "aws.secret.access.key": "«a/b»"}'],
    ['c.json', '{"producer.sasl.jaas.config": "«Plain required username=\\"a\\" password=\\"b\\";»", "x": "y"}'],
    ['c.json', '{"login": "Plain required password=\\"«a b»\\" user=\\"u\\";"}'],
    ['c.json', '{"url": "mongodb://app:«p@ss/word»@db:27017/shop", "x": "a@b"}'],
    ['c.json', '{"url": "jdbc:postgresql://db/shop?user=app&password=«hunter2»&ssl=true"}'],
    ['c.json', '{"url": "jdbc:sqlserver://db;password=«1234»;encrypt=true"}'],
    ['c.json', '{"url": "jdbc:oracle:thin:app/«hunter2»@db:1521"}'],
    ['c.json', '{"column.mask.hash.SHA-256.with.salt.«CzQMA0cB5K»": "public.users.name"}'],
    ['c.properties', 'database.password = «"a" b#c»\r\ntopic.prefix=db'],
    ['c.properties', 'database.password «hunter2»\n# debezium.source.database.password:«old»\nx=y'],
    ['c.properties', 'sasl.jaas.config=«Plain required \\»\n  «password="b";»\nx=y'],
    ['c.yaml', 'config:\n  database.password: «a, b»\n  topic.prefix: db'],
    ['c.yaml', "config: { database.password: «hunter2», ssl.key.password: '«it''s»', topic.prefix: db }"],
    ['c.yaml', 'ssl.keystore.key: «|»\n  «abc»\n  «def»\nx: y'],
    ['c.yaml', 'password:\n  «hunter2»\nx: y'],
    ['c.yaml', 'password: "«first»\n  «second»"\nx: y'],
    ['c.yaml', 'environment:\n  - POSTGRES_PASSWORD=«a b»\n  - POSTGRES_DB=shop'],
    ['c.yaml', 'DB_PASSWORD_PROD: «$' + '{PASSWORD:-hunter2}»'],
    ['c.yaml', 'env:\n  - name: DB_PASSWORD\n    value: «hunter2»\n  - name: DB\n    value: shop'],
    ['c.yaml', 'command: curl -u app:«hunter2» -d "{\\"database.password\\": \\"«hunter2»\\", \\"x\\": 1}"'],
    ['c.xml', '<property name="db.password" value="«hunter2»"/>'],
    ['V1.sql', "CREATE ROLE app LOGIN PASSWORD '«it''s»'; ALTER TABLE t DROP c;"],
    ['V1.sql', "ALTER ROLE app ENCRYPTED PASSWORD\n  E'«a\\'b»'; CREATE USER u PASSWORD $x$«a b»$x$;"],
    ['V1.sql', "EXECUTE 'CREATE ROLE app PASSWORD ''«hunter2»''';"],
    ['V1.sql', "CREATE USER MAPPING FOR app SERVER s OPTIONS (user 'app', password '«hunter2»');"],
    ['V1.sql', "CREATE SUBSCRIPTION s CONNECTION 'host=db password=«hunter2» user=app' PUBLICATION p;"],
    ['V1.sql', "CREATE USER app IDENTIFIED BY '«hunter2»'; UPDATE users SET password = '«hunter2»';"],
    ['a.proto', '// From https://app:«hunter2»@registry.example/a.proto'],
  ])('masks in %s: %s', (path, text) => {
    expect(maskSource(createSourceFile(path, removeMarkers(text)))).toBe(toMasked(text));
  });

  it.each([
    ['a.avsc', '{"name": "password", "type": "string", "doc": "The password\'s hash", "default": ""}'],
    ['a.json', '{"properties": {"password": {"type": "string", "format": "password"}, "token": true}}'],
    ['a.json', '{\n  "password": {\n    "type": "string"\n  },\n  "token": ["a"],\n  "secret": {}\n}'],
    [
      'a.yaml',
      'password:\n  type: string\ntoken: { type: string }\nsecret: &s\n  type: string\nrequired:\n  - password',
    ],
    ['a.yaml', "description: The password: at least 8 characters\nmapping:\n  password: '#/components/Password'"],
    ['a.yaml', 'schema: |\n  message A {\n    string password = 1;\n    string token=2;\n  }'],
    ['a.proto', 'message A { string password = 1; string token=2; }\nenum B {\n  PASSWORD = 0;\n  TOKEN=1;\n}'],
    ['a.avdl', 'record A { string password = "none"; }'],
    ['a.graphql', 'type A {\n  password: String!\n  login(token: String): A\n}'],
    ['V1.sql', "ALTER TABLE users ADD password text NOT NULL DEFAULT 'none'; UPDATE users SET\n  password = hash;"],
    ['c.json', '{"database.password": "$' + '{file:/secrets/db:password}", "message.key.columns": "t:id"}'],
    ['c.yaml', 'database.password: {{ .Values.password }}\nsecretName: db\nurl: http://host:8080/users?email=a@b'],
  ])('leaves in %s: %s', (path, text) => {
    expect(maskSource(createSourceFile(path, text))).toBe(text);
  });
});

it('masks messages and errors, but not the names of fields or generated records', () => {
  expect(new GateError('Cannot read https://app:hunter2@host/a.', 'Retry.').message).toBe(
    'Cannot read https://app:***@host/a.',
  );
  const message = 'Field "password" is removed. Restore `string password = 3;` or `password: String`.';
  expect(maskMessage(message)).toBe(message);
  expect(maskExample('{"password":"a","url":"amqp://app:hunter2@host"}')).toBe(
    '{"password":"a","url":"amqp://app:***@host"}',
  );
});

// Generators of JSON text and of paths. Keys and scalars come from small pools, so that operands often meet.
import fc from 'fast-check';

const oneOf = (...values) => fc.constantFrom(...values);
const joined = (parts, format) => fc.tuple(...parts).map((values) => format(...values));

export const key = oneOf('a', 'b', 'c', 'aa', 'ab', '', '0', '1', 'é', 'k'.repeat(130));
const number = oneOf(
  ...'0 1 2 -1 1.0 1.50 -0 -0.0 0.5 -0.25 10 1e1 1E+2 25e-1 2147483648 12345678901234567890.123 1e70'.split(' '),
);
const string = fc.oneof(
  key.map((text) => JSON.stringify(text)),
  oneOf('"1"', '"1.5"', '"true"', '"a\\nb"', '"\\u00e9"', '"\\ud83d\\ude00"', '"\\"\\\\\\/\\u001f"', '"abc"', '"NaN"'),
  oneOf('"2024-02-29"', '"12:30:00"', '"12:30:00.55+02"', '"2024-02-29 01:02:03"', '"2024-02-29T23:02:03.5-08:30"'),
);
const scalar = fc.oneof(number, string, oneOf('null', 'true', 'false'));
const comma = oneOf(',', ', ', ' ,\n');

function nested(depth) {
  if (depth === 0) return scalar;
  const child = nested(depth - 1);
  const member = joined([key, child], (name, value) => `${JSON.stringify(name)}: ${value}`);
  return fc.oneof(
    scalar,
    joined([fc.array(child, { maxLength: 4 }), comma], (elements, between) => `[${elements.join(between)}]`),
    {
      weight: 2,
      arbitrary: joined(
        [fc.array(member, { maxLength: 5 }), comma],
        (members, between) => `{${members.join(between)}}`,
      ),
    },
  );
}

export const jsonText = nested(3);
export const smallJsonText = nested(1);
export const index = fc.integer({ min: -4, max: 4 });
export const keyPath = fc.array(
  fc.oneof({ weight: 6, arbitrary: key }, { weight: 3, arbitrary: index.map(String) }, fc.constant(null)),
  { maxLength: 3 },
);

const METHODS = `type size keyvalue abs floor ceiling double number integer bigint boolean string decimal
  datetime date time time_tz timestamp timestamp_tz`.split(/\s+/);
const literal = fc.oneof(oneOf('0', '1', '2', '-1', '1.5', '10', 'null', 'true', 'false', '$x', '$y'), string);

function pathParts(depth, roots) {
  const plainAccessor = fc.oneof(
    { weight: 5, arbitrary: oneOf('.a', '.b', '.c', '."aa"', '.value') },
    { weight: 4, arbitrary: oneOf('.*', '[*]', '.**', '.**{1}', '.**{1 to 2}', '.**{last}') },
    { weight: 2, arbitrary: oneOf('[0]', '[1]', '[last]', '[0 to 1]', '[last - 1, 0]', '[1.7]', '[-1 to 5]') },
    { weight: 2, arbitrary: oneOf(...METHODS.map((name) => `.${name}()`), '.decimal(3, 1)', '.time(1)') },
  );
  const accessor =
    depth === 0
      ? plainAccessor
      : fc.oneof(
          { weight: 3, arbitrary: plainAccessor },
          pathParts(depth - 1, ['@', '@', '@', '$']).predicate.map((test) => ` ? (${test})`),
        );
  const chain = joined(
    [oneOf(...roots), fc.array(accessor, { maxLength: 3 })],
    (root, accessors) => root + accessors.join(''),
  );
  const operand = fc.oneof(chain, literal);
  const value = fc.oneof(
    { weight: 8, arbitrary: chain },
    joined([operand, oneOf('+', '-', '*', '/', '%'), operand], (a, operator, b) => `${a} ${operator} ${b}`),
    joined([oneOf('-', '+'), chain, plainAccessor], (sign, a, next) => `(${sign}${a})${next}`),
    chain.map((a) => `-${a}`),
  );
  const test = fc.oneof(
    {
      weight: 5,
      arbitrary: joined(
        [value, oneOf('==', '==', '!=', '<', '<=', '>', '>='), operand],
        (a, operator, b) => `${a} ${operator} ${b}`,
      ),
    },
    value.map((a) => `exists(${a})`),
    joined(
      [chain, oneOf('starts with "a"', 'starts with $y', 'like_regex "^A.*" flag "i"', 'like_regex "a.b"')],
      (a, rest) => `${a} ${rest}`,
    ),
  );
  const predicate = fc.oneof(
    { weight: 4, arbitrary: test },
    joined([test, oneOf('&&', '||'), test], (a, operator, b) => `${a} ${operator} ${b}`),
    test.map((a) => `!(${a})`),
    test.map((a) => `(${a}) is unknown`),
  );
  return { value, predicate };
}

const { value, predicate } = pathParts(2, ['$']);
const mode = oneOf('', '', 'lax ', 'strict ');
export const pathText = joined([mode, fc.oneof({ weight: 3, arbitrary: value }, predicate)], (a, b) => a + b);
export const conditionText = joined([mode, predicate], (a, b) => a + b);
export const PATH_VARIABLES = '{"x": [1, 2], "y": "a"}';

const NOISE = [
  ...'{}[]():,."\\$@*?!-+e0 9_xu\n\té',
  '\\u',
  '\\ud83d',
  '\\u0000',
  '/*',
  '*/',
  'to',
  'last',
  'null',
  '1e999999',
];

/** Text with a few pieces cut out or put in. */
export function damaged(text) {
  const edit = fc.tuple(fc.nat(), fc.nat(2), oneOf('', ...NOISE));
  return joined([text, fc.array(edit, { minLength: 1, maxLength: 3 })], (original, edits) => {
    const characters = [...original];
    for (const [at, cut, inserted] of edits) characters.splice(at % (characters.length + 1), cut, inserted);
    return characters.join('');
  });
}

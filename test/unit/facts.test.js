import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { builtInRows, facts } from '../../src/sql/catalog/facts.ts';

const declarations = readFileSync('src/sql/catalog/facts.ts', 'utf8');

/** The fields of the interface that a table is declared with. The type checker cannot compare them with its file. */
function declaredFields(table) {
  const [, typeName] = new RegExp(`\\b${table}: new FactTable<(\\w+)>`).exec(declarations);
  const [, body] = new RegExp(`interface ${typeName} \\{([^}]*)\\}`).exec(declarations);
  return Array.from(body.matchAll(/^ {2}readonly (\w+)/gm), ([, field]) => field);
}

test.each(Object.keys(facts))('the file of %s has the fields that its type declares', (table) => {
  const [first] = facts[table].all();
  expect(Object.keys(first).sort()).toEqual(declaredFields(table).sort());
});

test('every fact with an OID is found by it', () => {
  for (const table of Object.values({ ...facts, ...builtInRows })) {
    const withOid = table.all().filter((fact) => 'oid' in fact);
    expect(withOid.map(({ oid }) => table.get(oid))).toEqual(withOid);
  }
  expect(facts.types.get(0)).toBeUndefined();
  expect(facts.types.get(2 ** 31)).toBeUndefined();
});

test('nested rows are records too, and a null is undefined', () => {
  const { columns } = facts.relations.find('name', 'pg_am');
  expect(columns[1]).toEqual({ name: 'amname', type: 19, notNull: true, collation: 950 });
  expect(facts.settings.find('name', 'search_path').unit).toBeUndefined();
});

test('searching by a field that the file lacks is an error', () => {
  expect(() => facts.types.find('colour', 'red')).toThrow('generated/types.json has no field "colour"');
});

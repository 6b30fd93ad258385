/**
 * The stored form of definitions: JSON, with SQL text in the place of each tree. A text uses the names of the moment
 * when it is written, and is read back into a catalog that has been brought to that same moment.
 */

import type { Node } from '@pgsql/types';
import type { Codec } from '../../types/data-type.ts';
import { notSupported, present, SqlError } from '../../types/sql-error.ts';
import { Analysis } from '../analyzer/analysis.ts';
import { castExplicitly, tryCoerce } from '../analyzer/coercion.ts';
import { analyzeStatement } from '../analyzer/statements.ts';
import { dataType } from '../catalog/data-types.ts';
import { type CatalogObject, FIRST_USER_OID, type Table } from '../catalog/objects.ts';
import { analyzeStandardBody } from '../commands/routines/create-routine.ts';
import { analyzeOver } from '../commands/schema/expressions.ts';
import { analyzeOverVersions } from '../commands/schema/triggers/definition.ts';
import { domainCondition } from '../commands/schema/types/domains.ts';
import { unwrap } from '../parser/nodes.ts';
import { parseExpression, parseStatements } from '../parser/parse.ts';
import type { Session } from '../session/session.ts';
import { printExpression } from '../system/deparse/expressions.ts';
import { deparseStatement, tablePrinter } from '../system/deparse/index.ts';
import { finish } from '../system/deparse/printer.ts';
import { standardBodyText } from '../system/deparse/routines.ts';
import { constant } from '../tree/builders.ts';
import type { Expression, Typed } from '../tree/expression.ts';
import { plainSelect, type Query } from '../tree/query.ts';
import { findNode, type Visitor, visitExpression, visitStatement } from '../tree/traversal.ts';
import { mapParts, type PartMapper, type Subject } from './definition-parts.ts';

/** What stands in a stored definition for a tree. Only an expression has the type. */
interface Text extends Typed {
  readonly sql: string;
  /** The user-defined routines and operators that it calls, if any. */
  readonly calls?: readonly number[] | undefined;
}

const asStored = (text: Pick<Text, 'sql'> & Partial<Text>): never => text as never;
const textOf = (part: object): Text => part as Text;

/** A definition with `Text` in the place of its trees. */
export type StoredObject = CatalogObject;

/** JSON has neither large integers nor infinities. */
export function toJson(value: unknown): string {
  return JSON.stringify(value, (_, part: unknown) => {
    if (typeof part === 'bigint') return { $integer: String(part) };
    return typeof part === 'number' && !Number.isFinite(part) ? { $double: String(part) } : part;
  });
}

export function fromJson<T>(text: string): T {
  return JSON.parse(text, (_, part) => {
    if (part?.$integer !== undefined) return BigInt(part.$integer);
    return part?.$double === undefined ? part : Number(part.$double);
  });
}

function boundCodec({ catalog }: Session, { parents }: Table, part: number): Codec {
  const key = catalog.get('table', present(parents[0])).partitionKey;
  return dataType(catalog, present(key?.parts[part]).expression.type).codec;
}

function callsIn(visit: (visitor: Visitor) => void): Text['calls'] {
  const oids = new Set<number>();
  visit({
    expression(node) {
      if ('operator' in node && node.operator !== undefined) oids.add(node.operator);
      else if ('routine' in node) oids.add(node.routine);
    },
  });
  const calls = [...oids].filter((oid) => oid >= FIRST_USER_OID);
  return calls.length > 0 ? calls : undefined;
}

function printing(session: Session): PartMapper {
  return {
    expression(expression, subject) {
      const { type, typmod, collation } = expression;
      const relation = subject && session.catalog.findRelation(subject.oid);
      const sql = finish(printExpression(tablePrinter(session, relation?.oid, { exact: true }), expression, false));
      const calls = callsIn((visitor) => visitExpression(expression, visitor));
      return asStored({ sql, calls, type, typmod, collation });
    },
    query(query, columns) {
      const labels = { namesMatter: true, names: columns.map(({ name }) => name) };
      const calls = callsIn((visitor) => visitStatement(query, visitor));
      return asStored({ sql: deparseStatement(session, query, labels, { exact: true }), calls });
    },
    body({ statements }, routine) {
      const calls = callsIn((visitor) => {
        for (const statement of statements) visitStatement(statement, visitor);
      });
      return asStored({ sql: present(standardBodyText(session, routine, true)), calls });
    },
    boundValue: (value, table, part) =>
      value === null ? null : boundCodec(session, table, part).format(value, session),
  };
}

function analyzeFor(session: Session, node: Node, subject: Subject | undefined): Expression {
  const { catalog } = session;
  const relation = subject && catalog.findRelation(subject.oid);
  if (subject && !relation) return domainCondition({ session, catalog }, catalog.type(subject.oid), node);
  if (relation && subject.hasVersions) return analyzeOverVersions(session, relation, node);
  // Of all the places where an expression can stand, a policy allows the most.
  return analyzeOver({ session, catalog }, relation, 'policy expressions', node);
}

function reading(session: Session): PartMapper {
  const statement = (sql: string): Node => present(parseStatements(sql)[0]).node;
  const read = <T>(part: object, analyze: (sql: string) => T): T =>
    session.catalog.names.withChoices(textOf(part).calls, () => analyze(textOf(part).sql));
  return {
    expression(part, subject) {
      const text = textOf(part);
      const value = read(part, (sql) => analyzeFor(session, parseExpression(sql), subject));
      if (value.type === text.type && (text.typmod < 0 || value.typmod === text.typmod)) return value;
      // An implicit cast at the top is not printed.
      const analysis = new Analysis(session);
      return tryCoerce(analysis, value, text, 'assignment') ?? castExplicitly(analysis, value, text);
    },
    query: (part) => read(part, (sql) => analyzeStatement(new Analysis(session), statement(sql)) as Query),
    body: (part, routine) =>
      read(part, (sql) => {
        const { sql_body } = unwrap(statement(`CREATE FUNCTION f() ${sql}`), 'CreateFunctionStmt');
        return analyzeStandardBody(session, routine, present(sql_body));
      }),
    boundValue: (text, table, part) =>
      text === null ? null : boundCodec(session, table, part).parse(text as string, -1, session),
  };
}

/** It reads the text back at once, so that nothing is stored that could not be opened. */
export function storedForm(session: Session, object: CatalogObject): StoredObject {
  const stored = mapParts(object, printing(session));
  try {
    mapParts(stored, reading(session));
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    const name = 'name' in object ? object.name : object.oid;
    throw notSupported(`storing this definition of "${name}" in a data directory (${error.message})`);
  }
  return stored;
}

/** No location is negative. */
const STAND_IN = -1;

/** A text can name any object, its own too, so all objects first enter the catalog with these in place of their trees. */
const STAND_INS: PartMapper = {
  expression: (part) => constant(textOf(part), null, STAND_IN),
  query: (_, columns) => plainSelect([], columns, []),
  body: () => ({ form: 'atomic', statements: [], returns: [] }),
  boundValue: (text) => text,
};

/** Defaults that call routines with defaults can nest. Only one that calls its own routine would go deeper. */
const MAX_DEFAULT_DEPTH = 16;

function lacksDefault(object: CatalogObject): boolean {
  const isStandIn = (node: Expression): boolean => node.location === STAND_IN;
  return (
    object.kind === 'routine' && object.defaults.some((each) => typeof each !== 'string' && findNode(each, isStandIn))
  );
}

export function restoreObjects(session: Session, objects: readonly StoredObject[]): void {
  const put = (stored: StoredObject, mapper: PartMapper): CatalogObject => {
    const object = mapParts(stored, mapper);
    session.database.objects.restore(object.oid, object);
    return object;
  };
  const whole = reading(session);
  // A call takes in the defaults of its routine, and a body's ON CONFLICT looks at the keys of indexes.
  let waiting = objects.filter((stored) => lacksDefault(put(stored, STAND_INS)));
  for (let depth = 0; waiting.length > 0 && depth < MAX_DEFAULT_DEPTH; depth++) {
    waiting = waiting.filter((stored) => lacksDefault(put(stored, { ...STAND_INS, expression: whole.expression })));
  }
  for (const stored of objects) if (stored.kind !== 'routine') put(stored, whole);
  for (const stored of objects) if (stored.kind === 'routine') put(stored, whole);
}

/**
 * Reads the definitions of format 1. They have the fields of format 2, but SQL text in the place of each tree. A text
 * uses the names of the moment when it was written, and is analyzed in a catalog that has been brought to that moment.
 */
import type { Node } from '@pgsql/types';
import { present } from '../../../runtime/sql-error.ts';
import type { Codec } from '../../../types/data-type.ts';
import type { Value } from '../../../types/value.ts';
import { Analysis } from '../../analyzer/analysis.ts';
import { castExplicitly, tryCoerce } from '../../analyzer/coercion.ts';
import { analyzeStatement } from '../../analyzer/statements.ts';
import { dataType } from '../../catalog/data-types.ts';
import { type CatalogObject, partitionKeyOf, type Table } from '../../catalog/objects.ts';
import { analyzeStandardBody } from '../../commands/routines/create-routine.ts';
import { analyzeOver } from '../../commands/schema/objects/expressions.ts';
import { analyzeOverVersions } from '../../commands/schema/triggers/definition.ts';
import { domainCondition } from '../../commands/schema/types/domains.ts';
import { unwrap } from '../../parser/nodes.ts';
import { parseExpression, parseStatements } from '../../parser/parse.ts';
import type { Session } from '../../session/session.ts';
import { constant } from '../../tree/builders.ts';
import type { Expression, Typed } from '../../tree/expression.ts';
import { plainSelect, type Query } from '../../tree/query.ts';
import { findNode } from '../../tree/traversal.ts';
import type { Json, Reading, Shape } from '../definitions/shapes.ts';
import { changesOf } from '../entries.ts';
import { prepareFor } from '../object-changes.ts';
import { mapParts, type PartMapper, type Subject } from './definition-parts.ts';

/** What stands in a stored definition for a tree. Only an expression has the type. */
interface Text extends Typed {
  readonly sql: string;
  /** The user-defined routines and operators that it calls, if any. They hide all other overloads from the text. */
  readonly calls?: readonly number[] | undefined;
}

const textOf = (part: object): Text => part as Text;

/** Leaves each `Text`, and the text of each value in a partition's bound, where the shapes expect the real thing. */
const KEEPING_TEXTS: Reading = {
  isStrict: false,
  node: <T>(stored: Json) => stored as T,
  treeId: (stored) => stored,
  value: (stored) => stored as Value,
};

export function decodeFormat1<T>(text: string, shape: Shape<T>): T {
  return shape.decode(JSON.parse(text), KEEPING_TEXTS);
}

function boundCodec({ catalog }: Session, { parents }: Table, part: number): Codec {
  const key = partitionKeyOf(catalog.get('table', present(parents[0])));
  return dataType(catalog, present(key.parts[part]).expression.type).codec;
}

function analyzeFor(session: Session, node: Node, subject: Subject | undefined): Expression {
  const { catalog } = session;
  const relation = subject && catalog.findRelation(subject.oid);
  if (subject && !relation) return domainCondition({ session, catalog }, catalog.type(subject.oid), node);
  if (relation && subject.hasVersions) return analyzeOverVersions(session, relation, node);

  // Of all the places where an expression can stand, a policy allows the most.
  return analyzeOver({ session, catalog }, relation, 'policy expressions', node);
}

function analyzingTexts(session: Session): PartMapper {
  const statement = (sql: string): Node => present(parseStatements(sql)[0]).node;
  const read = <T>(part: object, analyze: (sql: string) => T): T =>
    session.catalog.names.withChoices(textOf(part).calls, () => analyze(textOf(part).sql));

  return {
    expression(part, subject) {
      const text = textOf(part);
      const value = read(part, (sql) => analyzeFor(session, parseExpression(sql), subject));
      if (value.type === text.type && (text.typmod < 0 || value.typmod === text.typmod)) return value;

      // An implicit cast at the top was not printed.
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

/** Applies the JSON of an entry that changes the objects of the session's database. */
export async function restoreFormat1Objects(session: Session, json: string): Promise<void> {
  const changes = decodeFormat1(json, changesOf(session.engine.kinds.storedShape()));
  await prepareFor(session.database, changes);

  const { written } = changes;
  const whole = analyzingTexts(session);
  const put = (stored: CatalogObject, mapper: PartMapper): CatalogObject => {
    const object = mapParts(stored, mapper);
    session.database.objects.restore(object.oid, object);
    return object;
  };

  // A call takes in the defaults of its routine, so those come first.
  let waiting = written.filter((stored) => lacksDefault(put(stored, STAND_INS)));
  for (let depth = 0; waiting.length > 0 && depth < MAX_DEFAULT_DEPTH; depth++) {
    waiting = waiting.filter((stored) => lacksDefault(put(stored, { ...STAND_INS, expression: whole.expression })));
  }

  // A body's ON CONFLICT looks at the keys of indexes, so routines come last.
  for (const stored of written) if (stored.kind !== 'routine') put(stored, whole);
  for (const stored of written) if (stored.kind === 'routine') put(stored, whole);
}

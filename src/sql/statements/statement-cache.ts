/**
 * The statements that clients have sent, shared by all sessions. They are found by their text, or by their shape, which
 * is the text without its literals:
 *
 *     SELECT * FROM item WHERE id = 7    notes the shape, and runs as it is
 *     SELECT * FROM item WHERE id = 8    lifts the literal, and plans `id = $1`
 *     SELECT * FROM item WHERE id = 9    runs that plan, with no parsing or planning
 *
 * - A literal is lifted only if that cannot change the result. The other literals are fixed, and must match exactly.
 * - Entries need no invalidation, since each statement checks its own plans against the catalog.
 */

import { present, SqlError } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import type { Codec } from '../../types/data-type.ts';
import { detachedText } from '../../types/text.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { dataType } from '../catalog/data-types.ts';
import { scanLiteralRows } from '../parser/literal-rows.ts';
import { type Literal, liftLiterals, templateOf } from '../parser/literals.ts';
import { truncationNotices } from '../parser/long-names.ts';
import { parseStatements } from '../parser/parse.ts';
import type { Session } from '../session/session.ts';
import type { Expression } from '../tree/expression.ts';
import { findNode, visitStatement } from '../tree/traversal.ts';
import { LiteralInsert } from './literal-inserts.ts';
import type { BoundStatement } from './prepared-statement.ts';
import { PreparedStatement } from './prepared-statement.ts';

const MAX_ENTRIES = 2000;
const MAX_TEXT_LENGTH = 16_384;
/** A few longer texts are kept if they are batches, such as one that switches off the triggers of every table. */
const MAX_LONG_TEXT_LENGTH = 131_072;
const MAX_LONG_ENTRIES = 8;
const MAX_LITERALS = 256;
/** A shape whose fixed literals keep changing is not worth more plans than this. */
const MAX_PLANS_PER_SHAPE = 8;
/** The parameter type of each kind of literal. The type of a string is inferred. */
const LITERAL_TYPES = {
  integer: TypeOid.int4,
  decimal: TypeOid.numeric,
  string: 0,
} as const;

/** A statement in which some literals have become parameters. */
interface Generalized {
  /** The statement with parameters, or undefined if statements of this shape cannot be generalized. */
  readonly statement: PreparedStatement | undefined;
  /** For each parameter, the number of the literal that gives its value. */
  readonly lifted: readonly number[];
  /** The literals of the text that the statement was made from. */
  readonly literals: readonly Literal[];
  /** The numbers of the literals that another text must have in common with `literals`. */
  readonly fixed: readonly number[];
}

/** Adds an entry. A full map first loses its oldest quarter. */
function remember<V>(entries: Map<string, V>, key: string, value: V, limit = MAX_ENTRIES): void {
  if (entries.size >= limit) {
    const oldest = [...entries.keys()].slice(0, limit / 4);
    for (const old of oldest) entries.delete(old);
  }
  entries.set(key, value);
}

export class StatementCache {
  private readonly byText = new Map<string, readonly PreparedStatement[]>();
  private readonly byLongText = new Map<string, readonly PreparedStatement[]>();
  private readonly byShape = new Map<string, Generalized[]>();
  /** By the text around the rows, and their width. An entry is null if such statements must take the usual path. */
  private readonly literalInserts = new Map<string, LiteralInsert | null>();

  /** The statements of a text. With `parameterTypes`, as the protocol's Parse gives them, more may be inferred. */
  prepare(session: Session, text: string, parameterTypes?: readonly number[]): readonly PreparedStatement[] {
    const key = parameterTypes ? `${text}\0${parameterTypes}` : text;
    const entries = text.length <= MAX_TEXT_LENGTH ? this.byText : this.byLongText;
    const known = text.length <= MAX_LONG_TEXT_LENGTH ? entries.get(key) : undefined;
    if (known && !known.some((statement) => statement.dependsOnMoment)) return known;

    const options = { parameterTypes, inferParameters: parameterTypes !== undefined };
    const statements = parseStatements(text).map((parsed) => new PreparedStatement(parsed, options, true));
    const notices = truncationNotices(text);
    for (const notice of notices) session.notice(notice);
    if (notices.length > 0) return statements;

    if (text.length <= MAX_TEXT_LENGTH) remember(entries, key, statements);
    else if (text.length <= MAX_LONG_TEXT_LENGTH && statements.length > 1)
      remember(entries, key, statements, MAX_LONG_ENTRIES);
    return statements;
  }

  /**
   * Starts to bind the rows of an INSERT of literals. Returns undefined for any other text, and the task gives undefined
   * if the text must take the usual path after all. A transaction must be open.
   */
  bindLiteralRows(session: Session, text: string): Task<BoundStatement | undefined> | undefined {
    const rows = scanLiteralRows(text);
    if (!rows) return undefined;

    const key = `${rows.head}\0${rows.width}\0${rows.tail}`;
    let insert = this.literalInserts.get(key);
    if (insert === undefined) {
      insert = LiteralInsert.parse({ ...rows, head: detachedText(rows.head), tail: detachedText(rows.tail) }) ?? null;
      remember(this.literalInserts, detachedText(key), insert);
    }
    return insert?.bind(session, rows);
  }

  /**
   * Finds a statement of the same shape as earlier ones, and binds the text's literals as its parameters. Returns
   * undefined if there is none, and also after an error, which the text itself must then raise with its position. A
   * transaction must be open.
   */
  generalize(session: Session, text: string): BoundStatement | undefined {
    if (text.length > MAX_TEXT_LENGTH) return undefined;
    const { shape, literals } = templateOf(text);
    if (literals.length === 0 || literals.length > MAX_LITERALS) return undefined;

    const known = this.byShape.get(shape);
    if (!known) {
      remember(this.byShape, shape, []);
      return undefined;
    }

    try {
      const fits = ({ fixed, literals: first }: Generalized): boolean =>
        fixed.every((i) => first[i]?.text === literals[i]?.text);
      let found = known.find(fits);
      if (!found && known.length < MAX_PLANS_PER_SHAPE) found = this.add(known, session, text, literals);
      if (!found?.statement) return undefined;

      const { statement, lifted } = found;
      const codecs = session.derived.literalCodecs.get(session, statement.parameterTypes(session), codecsOf);
      if (statement.dependsOnMoment) return undefined;

      const parameters = codecs.map((codec, i) =>
        codec.parse(present(literals[lifted[i] as number]).text, -1, session),
      );
      return { statement, parameters };
    } catch (error) {
      if (error instanceof SqlError) return undefined;
      throw error;
    }
  }

  clear(): void {
    this.byText.clear();
    this.byLongText.clear();
    this.byShape.clear();
    this.literalInserts.clear();
  }

  private add(
    known: Generalized[],
    session: Session,
    text: string,
    literals: readonly Literal[],
  ): Generalized | undefined {
    const isUnsuitable = text.includes('$') || truncationNotices(text).length > 0;
    const [parsed, second] = isUnsuitable ? [] : parseStatements(text);
    const lifted = parsed && !second ? liftLiterals(parsed.node, text, literals) : [];
    const parameterTypes = lifted.map((i) => LITERAL_TYPES[present(literals[i]).kind]);
    const statement = parsed && new PreparedStatement(parsed, { parameterTypes, inferParameters: true }, true);

    if (!statement?.isPlannable || lifted.length === 0 || needsValues(session, statement)) {
      // An entry without fixed literals fits every statement of the shape, and ends the attempts.
      known.push({ statement: undefined, lifted: [], literals, fixed: [] });
      return undefined;
    }

    const fixed = [...literals.keys()].filter((i) => !lifted.includes(i));
    known.push({ statement, lifted, literals, fixed });
    return known.at(-1);
  }
}

function codecsOf({ catalog }: Session, types: readonly number[]): Codec[] {
  return types.map((type) => dataType(catalog, type).codec);
}

/** The columns that the predicates of a table's partial indexes compare with values, as `state = 'open'` does. */
function columnsOfPredicates(catalog: Catalog, table: number): number[] {
  const positions: number[] = [];
  const collect = (node: Expression): void => {
    if (node.kind === 'column') positions.push(node.position);
    if (node.kind !== 'test' || findNode(node, ({ kind }) => kind === 'constant')) node.arguments.forEach(collect);
  };
  for (const { predicate } of catalog.indexesOf(table)) if (predicate) collect(predicate);
  return positions;
}

/**
 * Whether a statement needs its literals while it is analyzed or planned. Partial indexes and partitions are chosen by
 * a literal's value, and the fields of an interval type decide how its literal is read.
 */
function needsValues(session: Session, statement: PreparedStatement): boolean {
  const { catalog } = session;
  const tree = statement.tree(session);
  let found = statement.parameterTypes(session).includes(TypeOid.interval);
  if (tree.kind === 'insert') return found;

  const decidingColumns = new Map<number, readonly number[]>();
  visitStatement(tree, {
    source(source) {
      if (source.kind !== 'relation') return;
      found ||= catalog.childrenOf(source.relation).length > 0;
      decidingColumns.set(source.source, columnsOfPredicates(catalog, source.relation));
    },
  });
  if (found || [...decidingColumns.values()].every((positions) => positions.length === 0)) return found;

  // A column of a subquery could stand for any column of a table.
  const mayDecide = (node: Expression): boolean =>
    node.kind === 'column' && (decidingColumns.get(node.source)?.includes(node.position) ?? true);
  visitStatement(tree, {
    expression(node) {
      if ('operator' in node && findNode(node, ({ kind }) => kind === 'parameter') && findNode(node, mayDecide)) {
        found = true;
      }
    },
  });
  return found;
}

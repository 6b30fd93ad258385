/** COPY TO STDOUT. A table is copied by running a SELECT on it, so privileges and policies apply as to any query. */

import type { CopyStmt, Node, RangeVar } from '@pgsql/types';
import { weighText } from '../../../../runtime/metering.ts';
import { present, SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import type { Codec } from '../../../../types/data-type.ts';
import { encodeText, isUnconverted } from '../../../../types/encoding.ts';
import { replaceMatches, TextBuilder } from '../../../../types/long-texts.ts';
import type { Row } from '../../../../types/value.ts';
import { weigh } from '../../../../types/value-weights.ts';
import { isPlannable } from '../../../analyzer/statements.ts';
import { dataType } from '../../../catalog/data-types.ts';
import { isUnpopulated, type Relation } from '../../../catalog/objects.ts';
import { runCompiled } from '../../../executor/compiled-statement.ts';
import { relationName, strings } from '../../../parser/nodes.ts';
import { checkColumnPrivilege } from '../../../session/privilege-checks.ts';
import type { Session } from '../../../session/session.ts';
import type { CommandContext } from '../../../statements/ports.ts';
import { PreparedStatement } from '../../../statements/prepared-statement.ts';
import { binaryHeader, binaryRow, binaryTrailer } from './binary-rows.ts';
import { type CopyOptions, copiedPositions, forcedColumns, readCopyOptions } from './options.ts';

const ESCAPE_LETTERS: Readonly<Record<string, string>> = {
  '\b': 'b',
  '\f': 'f',
  '\n': 'n',
  '\r': 'r',
  '\t': 't',
  '\v': 'v',
};

/** Returns the number of rows. */
export function* copyTo(context: CommandContext, statement: CopyStmt): Task<number> {
  const { session, catalog, execution, parsed } = context;
  const relation = statement.relation && (yield* session.openRelation(relationName(statement.relation), 'AccessShare'));
  const node = relation ? tableQuery(session, relation, statement) : present(statement.query);
  const options = readCopyOptions(statement.options, false, session);

  if (!isPlannable(node)) throw new SqlError('feature_not_supported', 'COPY (SELECT INTO) is not supported');
  const compiled = yield* new PreparedStatement({ ...parsed, node }).plan(session);
  if (!compiled.columns) throw new SqlError('feature_not_supported', 'COPY query must have a RETURNING clause');

  const names = compiled.columns.map(({ name }) => name);
  const codecs = compiled.columns.map(({ type }) => dataType(catalog, type).codec);
  const forced = forcedColumns('FORCE_QUOTE', options.forceQuote, names, relation);

  const isBinary = options.format === 'binary';
  const output = session.client.beginCopyOut(names.length, isBinary);

  const quote = options.format === 'csv' ? csvQuoting(options, names.length) : textEscaping(options);
  const encoded = (line: string): string | Buffer =>
    isUnconverted(options.encoding) ? line : encodeText(line, options.encoding);
  const textRow = (row: Row): string | Buffer => {
    let line = '';
    for (let i = 0; i < row.length; i++) {
      const value = row[i] ?? null;
      if (i > 0) line += options.delimiter;
      line += value === null ? options.nullText : quote((codecs[i] as Codec).format(value, session), forced[i]);
    }
    return encoded(weighText(`${line}\n`));
  };

  // Some clients expect the header in one message with the first row.
  let header = isBinary ? binaryHeader() : undefined;
  const writeBinary = (bytes: Uint8Array): boolean => {
    const data = header ? Buffer.concat([header, bytes]) : bytes;
    header = undefined;
    return output.write(data);
  };

  if (options.header) output.write(encoded(`${names.map((name) => quote(name, false)).join(options.delimiter)}\n`));
  const { rowCount } = yield* runCompiled(compiled, execution, {
    push: (row) => (isBinary ? writeBinary(binaryRow(encodeFields(session, codecs, row))) : output.write(textRow(row))),
    flush: () => output.flush(),
  });

  if (isBinary) writeBinary(binaryTrailer());
  output.end();
  return rowCount;
}

function encodeFields(session: Session, codecs: readonly Codec[], row: Row): (Uint8Array | null)[] {
  return row.map((value, i) =>
    value === null ? null : weigh((codecs[i] as Codec).encode(value, session.clientContext)),
  );
}

/** Builds the syntax tree of `SELECT columns FROM ONLY table`. */
function tableQuery(session: Session, relation: Relation, statement: CopyStmt): Node {
  const positions = copiedPositions(relation, strings(statement.attlist));
  checkColumnPrivilege(session, relation, 'r', positions);
  checkCopyable(relation);

  const targetList = positions.map((position): Node => {
    const fields = [{ String: { sval: present(relation.columns[position]).name } }];
    return { ResTarget: { val: { ColumnRef: { fields } } } };
  });
  const table: RangeVar = { ...statement.relation, inh: false };
  return { SelectStmt: { targetList, fromClause: [{ RangeVar: table }], op: 'SETOP_NONE' } };
}

function checkCopyable(relation: Relation): void {
  const refuse = (kind: string, hint?: string): SqlError =>
    new SqlError('wrong_object_type', `cannot copy from ${kind} "${relation.name}"`, { hint });
  const useQuery = 'Try the COPY (SELECT ...) TO variant.';

  if (relation.kind === 'view' || (relation.kind === 'systemRelation' && relation.isView)) {
    throw refuse('view', useQuery);
  }
  if (relation.kind === 'systemRelation') return;
  if (relation.kind !== 'table') throw refuse(relation.kind === 'sequence' ? 'sequence' : 'non-table relation');
  if (relation.form === 'partitioned') throw refuse('partitioned table', useQuery);

  if (!isUnpopulated(relation)) return;
  throw new SqlError('feature_not_supported', `cannot copy from unpopulated materialized view "${relation.name}"`, {
    hint: 'Use the REFRESH MATERIALIZED VIEW command.',
  });
}

type Quoting = (text: string, isForced: boolean | undefined) => string;

/** Returns a pattern that matches any of the characters, which must be single bytes. */
function anyOf(characters: string): RegExp {
  return new RegExp(`[${Buffer.from(characters).toString('hex').replace(/../g, '\\x$&')}]`, 'g');
}

function textEscaping({ delimiter }: CopyOptions): Quoting {
  const special = anyOf(`\b\f\n\r\t\v\\${delimiter}`);
  const escaped = (character: string): string => `\\${ESCAPE_LETTERS[character] ?? character}`;
  return (text) => (text.search(special) < 0 ? text : replaceMatches(text, special, escaped));
}

function csvQuoting({ delimiter, quote, escape: escaper, nullText }: CopyOptions, columnCount: number): Quoting {
  const special = anyOf(`\n\r${delimiter}${quote}`);
  const escapeEach = (text: string, character: string): string => {
    const marked = new TextBuilder();
    let start = 0;
    for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) {
      marked.add(text.slice(start, at) + escaper);
      start = at;
    }
    return marked.text() + text.slice(start);
  };

  return (text, isForced) => {
    const looksLikeEnd = columnCount === 1 && text === '\\.';
    const needsQuotes = isForced || text === nullText || text.search(special) >= 0 || looksLikeEnd;
    if (!needsQuotes) return text;

    const escaped = escaper === quote ? text : escapeEach(text, escaper);
    return quote + escapeEach(escaped, quote) + quote;
  };
}

/**
 * The extended query protocol. Parse makes a prepared statement, Bind gives it parameters and so makes a portal, and
 * Execute runs the portal. Describe and Close take either. An unnamed statement or portal has the name ''.
 */

import { SqlError } from '../runtime/sql-error.ts';
import { pause, type Task } from '../runtime/task.ts';
import { dataType } from '../sql/catalog/data-types.ts';
import type { Outcome } from '../sql/executor/compiled-statement.ts';
import { DISCARD_ROWS } from '../sql/executor/row-sink.ts';
import type { Session } from '../sql/session/session.ts';
import { transactionAborted } from '../sql/session/transaction-block.ts';
import { NamedStatement } from '../sql/statements/named-statement.ts';
import { Portal } from '../sql/statements/portal.ts';
import type { BoundStatement } from '../sql/statements/prepared-statement.ts';
import { statementsOf } from '../sql/statements/session-statements.ts';
import { isLongText } from '../sql/statements/stages.ts';
import type { OutputColumn } from '../sql/tree/query.ts';
import type { DataType } from '../types/data-type.ts';
import { TypeOid } from '../types/type-oids.ts';
import type { Value } from '../types/value.ts';
import type { Channel } from './channel.ts';
import { protocolViolation } from './message-reader.ts';
import { ALL_TEXT, type BinaryFlags, describeRows, isBinary, RowSender, readFormats } from './results.ts';
import { admit, FROM_CLIENT } from './simple-query.ts';

// Describe and Close name the kind of their target by the character code of S or P.
const STATEMENT = 83;
const PORTAL = 80;

function dataTypesOf({ catalog }: Session, types: readonly number[]): DataType[] {
  return types.map((type) => dataType(catalog, type || TypeOid.unknown));
}

function* runNothing(): Task<Outcome> {
  return { tag: '', rowCount: 0 };
}

export class ExtendedQueries {
  constructor(
    private readonly channel: Channel,
    private readonly session: Session,
  ) {}

  *parse(): Task<void> {
    const { session, channel } = this;
    const { reader } = channel;
    const name = reader.string();
    const text = reader.string();
    const types: number[] = [];
    for (let count = reader.uint16(); count > 0; count--) types.push(reader.int32() >>> 0);
    reader.finish();

    session.beginStatement(text);
    if (name === '') statementsOf(session).prepared.delete(name);
    const general = name === '' && types.length === 0 ? this.generalize(text) : undefined;
    const statements = general ? [general.statement] : session.engine.statements.prepare(session, text, types);
    if (isLongText(text)) yield* pause();
    if (statements.length > 1)
      throw new SqlError('syntax_error', 'cannot insert multiple commands into a prepared statement');

    admit(session, statements[0]);
    if (statements[0]?.tryAnalyze(session) === false) yield* statements[0].analyze(session);
    const kept = name === '' ? statements[0] : statements[0]?.retained();
    const named = new NamedStatement(session, kept, text, false, general?.parameters);

    if (statementsOf(session).prepared.has(name))
      throw new SqlError('duplicate_prepared_statement', `prepared statement "${name}" already exists`);
    if (isLongText(text)) yield* pause();
    statementsOf(session).prepared.set(name, named);
    channel.writer.begin('1').end();
  }

  /** Many drivers send every query as an unnamed statement, also one whose values are written into its text. */
  private generalize(text: string): BoundStatement | undefined {
    const { block, engine } = this.session;
    if (block.state === 'failed' || text.includes('$')) return undefined;
    block.ensureStarted();
    return engine.statements.generalize(this.session, text);
  }

  *bind(): Task<void> {
    const { session, channel } = this;
    const { reader } = channel;
    const portalName = reader.string();
    const name = reader.string();
    const named = this.statementNamed(name);
    session.beginStatement(named.text);

    const formats = readFormats(reader);
    const count = reader.uint16();
    if (formats.length > 1 && formats.length !== count)
      throw protocolViolation(`bind message has ${formats.length} parameter formats but ${count} parameters`);
    if (count !== named.parameterTypes.length) {
      throw protocolViolation(
        `bind message supplies ${count} parameters, but prepared statement "${name}" requires ${named.parameterTypes.length}`,
      );
    }

    admit(session, named.original);
    if (portalName !== '' && statementsOf(session).portals.has(portalName))
      throw new SqlError('duplicate_cursor', `cursor "${portalName}" already exists`);

    const types = count === 0 ? [] : session.derived.parameterTypes.get(session, named.parameterTypes, dataTypesOf);
    const parameters =
      named.literals ?? types.map((type, i) => this.readParameter(type, isBinary(formats, i), i, portalName));
    const binaryColumns = readFormats(reader);
    reader.finish();

    // The locks are taken now, so that the columns which the client is told cannot change before Execute.
    if (named.original?.isPlannable && !named.original.tryPlan(session)) yield* named.original.plan(session);
    const statement = named.revalidate(session);
    named.runCount++;

    const { columns, text } = named;
    if (columns && binaryColumns.length > 1 && binaryColumns.length !== columns.length) {
      throw protocolViolation(
        `bind message has ${binaryColumns.length} result formats but query has ${columns.length} columns`,
      );
    }

    const portal = new Portal(session, portalName, {
      text,
      columns,
      statement,
      streams: statement?.isPlannable === true && 'SelectStmt' in statement.parsed.node,
      run: statement ? (sink) => statement.run(session, parameters, sink, FROM_CLIENT) : runNothing,
    }).register();
    portal.binaryColumns = binaryColumns;

    channel.writer.begin('2').end();
  }

  describe(): void {
    const { session, channel } = this;
    const [kind, name] = this.readTarget('DESCRIBE');
    if (kind === PORTAL) {
      const portal = this.portalNamed(name);
      this.describeColumns(portal.source.columns, portal.binaryColumns);
      return;
    }

    const { parameterTypes, columns } = this.statementNamed(name);
    if (session.block.state === 'failed' && columns) throw transactionAborted();
    session.block.ensureStarted();
    this.statementNamed(name).revalidate(session);

    channel.writer.begin('t').int16(parameterTypes.length);
    for (const type of parameterTypes) channel.writer.int32(type);
    channel.writer.end();
    this.describeColumns(columns, ALL_TEXT);
  }

  *execute(): Task<void> {
    const { session, channel } = this;
    const { reader, writer } = channel;
    const name = reader.string();
    const limit = reader.int32();
    reader.finish();

    const portal = this.portalNamed(name);
    const { text, columns, statement } = portal.source;
    session.beginStatement(text);
    if (session.block.state === 'failed' && !statement) throw transactionAborted();
    admit(session, statement);
    if (portal.outcome && !columns && statement)
      throw new SqlError('object_not_in_prerequisite_state', `portal "${portal.name}" cannot be run`);

    const sink = columns ? new RowSender(channel, session, columns, portal.binaryColumns) : DISCARD_ROWS;
    const count = yield* portal.fetch(sink, limit > 0 && columns ? limit : Number.POSITIVE_INFINITY);
    const { outcome } = portal;
    const commit = outcome && statement && session.block.endExecute();
    if (commit) yield* commit;

    if (!outcome) {
      // The portal has more rows than the limit, so the reply is PortalSuspended.
      writer.begin('s').end();
    } else if (outcome.tag === '') {
      writer.begin('I').end();
    } else {
      // A portal that was read in several parts reports only the rows of the last part.
      const tag = columns && count !== outcome.rowCount ? outcome.tag.replace(/\d+$/, String(count)) : outcome.tag;
      writer.begin('C').string(tag).end();
    }
  }

  close(): void {
    const [kind, name] = this.readTarget('CLOSE');
    if (kind === STATEMENT) statementsOf(this.session).prepared.delete(name);
    else statementsOf(this.session).portals.get(name)?.close();
    this.channel.writer.begin('3').end();
  }

  private readTarget(message: string): [kind: number, name: string] {
    const { reader } = this.channel;
    const kind = reader.byte();
    const name = reader.string();
    reader.finish();
    if (kind !== STATEMENT && kind !== PORTAL) throw protocolViolation(`invalid ${message} message subtype ${kind}`);
    return [kind, name];
  }

  private describeColumns(columns: readonly OutputColumn[] | undefined, flags: BinaryFlags): void {
    if (columns) describeRows(this.channel.writer, this.session, columns, flags);
    else this.channel.writer.begin('n').end();
  }

  private readParameter({ oid, base, codec }: DataType, binary: boolean, index: number, portal: string): Value {
    const { session } = this;
    const { reader } = this.channel;
    const length = reader.int32();

    let text: string | undefined;
    try {
      if (length === -1) {
        if (base) session.checkDomain(oid, null);
        return null;
      }
      if (binary) return codec.decode(reader.bytes(length), -1, session.clientContext);
      text = reader.text(length);
      return codec.parse(text, -1, session);
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;

      const owner = portal === '' ? 'unnamed portal' : `portal "${portal}"`;
      const subject = `${owner} parameter $${index + 1}`;
      if (text === undefined) throw error.addContext(subject);
      throw error.addContext(`${subject} = '${text === '' ? '' : '...'}'`);
    }
  }

  private statementNamed(name: string): NamedStatement {
    const named = statementsOf(this.session).prepared.get(name);
    if (named) return named;
    throw new SqlError(
      'invalid_sql_statement_name',
      `${name === '' ? 'unnamed prepared statement' : `prepared statement "${name}"`} does not exist`,
    );
  }

  private portalNamed(name: string): Portal {
    const portal = statementsOf(this.session).portals.get(name);
    if (portal) return portal;
    if (this.session.block.state === 'failed' && statementsOf(this.session).failedPortals.includes(name))
      throw transactionAborted();
    throw new SqlError('invalid_cursor_name', `portal "${name}" does not exist`);
  }
}

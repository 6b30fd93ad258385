/** Runs one script as `psql --set ON_ERROR_STOP=on --file` would, in a session of its own. */

import { type Notice, SqlError } from '../../runtime/sql-error.ts';
import { type Task, Wait, waitFor } from '../../runtime/task.ts';
import type { CopyInput } from '../../sql/session/client.ts';
import type { Cluster } from '../../sql/session/cluster.ts';
import { decodeText, isUnconverted, UTF8 } from '../../types/encoding.ts';
import { executeText, LocalSession } from '../local-session.ts';
import { openSession } from '../startup.ts';
import { parseCommand, type ScriptCommand } from './commands.ts';
import type { DecodedScript } from './decoding.ts';
import { LineSource } from './line-source.ts';
import { type ScriptItem, Splitter } from './splitter.ts';

const BYTE_ORDER_MARK = Buffer.from('\ufeff');
const ENCODING_HINT =
  "The file is not UTF-8. Save it as UTF-8, or name its encoding in a first line such as SET client_encoding = 'WIN1252';";

export interface Login {
  readonly user: string;
  readonly database: string;
}

function lineBreaksBefore(text: string, byteOffset: number): number {
  return Buffer.from(text).toString('latin1', 0, byteOffset).split('\n').length - 1;
}

/** Text that was pasted from a page or a document can have spaces that SQL takes for letters. */
function spaceHint(text: string): string | undefined {
  const [space] = /[^\S \t\n\r\f\v]|\u200b/.exec(text) ?? [];
  const code = space?.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
  return code && `The statement has the invisible character U+${code}, which SQL does not take for a space.`;
}

/** Lets a task wait for a promise. */
function* outcomeOf<T>(start: () => Promise<T>): Task<T> {
  let value: T | undefined;
  const wait: Wait = new Wait((resume) => {
    const settled = start().then(
      (result) => {
        value = result;
      },
      (error) => {
        wait.failure = error;
      },
    );
    let onSettled: (() => void) | undefined = resume;
    void settled.then(() => onSettled?.());
    return () => {
      onSettled = undefined;
    };
  });

  yield* waitFor(wait);
  return value as T;
}

export class ScriptRun {
  /** The line that is being read or run, or after a failure the line of its cause. */
  line = 0;
  private readonly source: LineSource;
  private readonly splitter = new Splitter();
  private local: LocalSession;
  private restrictionKey: string | undefined = undefined;
  /** The line before the data of the current statement, if that is a COPY. */
  private copyLine: number | undefined = undefined;
  private transactionLine = 0;

  constructor(
    private readonly cluster: Cluster,
    private login: Login,
    private readonly script: DecodedScript,
    private readonly onNotice: (notice: Notice) => void,
  ) {
    this.source = new LineSource(script.chunks);
    this.local = this.connect();
  }

  async run(): Promise<void> {
    const { source, splitter } = this;
    try {
      while (await source.fill()) {
        for (let bytes = source.takeLine(); bytes; bytes = source.takeLine()) {
          this.line = source.lineNumber;
          for (const item of splitter.split(this.decode(bytes), this.line)) await this.perform(item);
        }
      }
      for (const item of splitter.finish()) await this.perform(item);
      this.checkCommitted();
    } finally {
      this.local.close();
    }
  }

  private connect(): LocalSession {
    const parameters = new Map(Object.entries(this.login));
    return new LocalSession((client, scheduler) => openSession(this.cluster, parameters, client, scheduler), {
      notice: this.onNotice,
      copyInput: () => this.copyInput(),
    });
  }

  private decode(line: Buffer): string {
    const { splitter } = this;
    // Files that were concatenated have a byte-order mark at the start of each part.
    const isMarked = !splitter.isInQuotes && line[0] === 0xef && line.subarray(0, 3).equals(BYTE_ORDER_MARK);
    const bytes = isMarked ? line.subarray(3) : line;

    try {
      return decodeText(bytes, this.local.encoding);
    } catch (error) {
      // The comments of a file may come before the statement that names its encoding.
      const text = bytes.toString('latin1');
      if (splitter.isBetweenStatements && /^\s*--[^\r\0]*\s*$/.test(text) && !text.includes('*/')) return '\n';
      throw this.withEncodingHint(error);
    }
  }

  private withEncodingHint(error: unknown): unknown {
    const isBadText = error instanceof SqlError && error.is('character_not_in_repertoire');
    if (isBadText && isUnconverted(this.local.encoding) && !error.message.endsWith('0x00'))
      error.fields.hint = ENCODING_HINT;
    return error;
  }

  private copyInput(): CopyInput {
    const { source } = this;
    this.copyLine = source.lineNumber;
    return { read: (): Task<Buffer | undefined> => outcomeOf(() => source.takeCopyData()) };
  }

  private async perform({ kind, text, line }: ScriptItem): Promise<void> {
    this.line = line;
    if (kind === 'command') await this.obey(parseCommand(text));
    else await this.execute(text);
  }

  private async execute(text: string): Promise<void> {
    const { local } = this;
    if (local.session.block.state === 'idle') this.transactionLine = this.line;
    this.copyLine = undefined;

    try {
      await local.run(executeText(local.session, text));
    } catch (error) {
      if (error instanceof SqlError) {
        this.line = this.lineOf(error, text);
        if (error.is('syntax_error')) error.fields.hint ??= spaceHint(text);
      }
      throw this.copyLine === undefined ? error : this.withEncodingHint(error);
    }

    // An editor or a shell that saves a dump as Unicode leaves its SET client_encoding as it was.
    if (this.script.isUnicode && local.encoding !== UTF8) await this.execute("SET client_encoding = 'UTF8'");
  }

  /** Finds the line of the script that an error points to: a row of COPY data, or a position in the statement. */
  private lineOf(error: SqlError, text: string): number {
    const { location = -1, internalQuery, context = '' } = error.fields;
    const [, row] = /^COPY .*?, line (\d+)/m.exec(context) ?? [];
    if (row !== undefined && this.copyLine !== undefined) return this.copyLine + Number(row);

    if (location < 0 || internalQuery !== undefined) return this.line;
    return this.line + lineBreaksBefore(text, location);
  }

  private async obey(command: ScriptCommand): Promise<void> {
    if (this.restrictionKey !== undefined && command.kind !== 'unrestrict') {
      throw new Error('backslash commands are restricted; only \\unrestrict is allowed');
    }

    switch (command.kind) {
      case 'restrict':
        this.restrictionKey = command.key;
        return;
      case 'unrestrict':
        if (command.key !== this.restrictionKey) throw new Error('\\unrestrict does not have the key of a \\restrict');
        this.restrictionKey = undefined;
        return;
      case 'encoding':
        await this.execute(`SET client_encoding = '${command.name.replaceAll("'", "''")}'`);
        return;
      case 'connect':
        this.reconnect({ user: command.user ?? this.login.user, database: command.database ?? this.login.database });
        return;
      case 'stopOnError':
        // A script always stops at its first error.
        return;
    }
  }

  private reconnect(login: Login): void {
    this.checkCommitted();
    const previous = this.local;
    this.login = login;
    this.local = this.connect();
    previous.close();
  }

  /** Fails if a transaction is still open. psql would roll it back without telling anyone. */
  private checkCommitted(): void {
    if (this.local.session.block.state === 'idle') return;
    this.line = this.transactionLine;
    throw new Error('the transaction that begins here is never committed');
  }
}

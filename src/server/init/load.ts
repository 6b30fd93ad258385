/** `--init`: loads scripts into a new server, before anyone can connect. */
import { createReadStream } from 'node:fs';
import { type Notice, SqlError } from '../../runtime/sql-error.ts';
import type { Cluster } from '../../sql/session/cluster.ts';
import type { Logger } from '../logger.ts';
import { errorToReport } from '../reports.ts';
import { decodeScript } from './decoding.ts';
import { scriptFiles, unreadable } from './files.ts';
import { Progress } from './progress.ts';
import { type Login, ScriptRun } from './script-run.ts';

const MAX_FIELD_LENGTH = 1000;

/** Words an error as `path:line: message`, as compilers do, so that an editor can go to the line. */
function failureAt(path: string, line: number | undefined, error: Error): Error {
  const { detail, hint, context } = error instanceof SqlError ? error.fields : {};
  const cut = (text: string): string => (text.length > MAX_FIELD_LENGTH ? `${text.slice(0, MAX_FIELD_LENGTH)}…` : text);

  // An unterminated string quotes all the rest of the file.
  const message = error.message.replace(/( at or near "[^\n]*)\n.*/s, '$1…"');
  const fields = Object.entries({ DETAIL: detail, HINT: hint, CONTEXT: context });
  const lines = fields.flatMap(([label, text]) => (text === undefined ? [] : `${label}: ${cut(text)}`));

  const place = line ? `${path}:${line}` : path;
  const failure = new Error([`${place}: ${cut(message)}`, ...lines].join('\n'));
  return error instanceof SqlError ? Object.assign(failure, { code: error.code }) : failure;
}

export async function loadScripts(
  cluster: Cluster,
  login: Login,
  paths: readonly string[],
  logger: Logger,
): Promise<void> {
  const files = paths.flatMap((path) => scriptFiles(path, logger));
  const progress = new Progress(files.reduce((sum, { sizeBytes }) => sum + sizeBytes, 0));

  for (const { path } of files) {
    const stream = createReadStream(path);
    let run: ScriptRun | undefined;
    const onNotice = ({ severity, message }: Notice): void => {
      progress.clear();
      logger[severity === 'WARNING' ? 'warn' : 'info']({ file: path, line: run?.line }, message);
    };

    async function* chunks(): AsyncIterable<Buffer> {
      for await (const chunk of stream) {
        progress.advance(path, chunk.length);
        yield chunk;
      }
    }

    try {
      run = new ScriptRun(cluster, login, await decodeScript(chunks()), onNotice);
      await run.run();
    } catch (error) {
      if (error instanceof Error && 'syscall' in error) throw unreadable(path, error as Error);
      const isReported = error instanceof Error && error.constructor === Error;
      throw failureAt(path, run?.line, isReported ? error : errorToReport(error, logger));
    } finally {
      stream.destroy();
      progress.clear();
    }
  }
}

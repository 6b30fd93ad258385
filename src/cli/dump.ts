/** `tusklet dump`: writes a database to standard output. */
import { parseArgs } from 'node:util';

const USAGE = `Usage: tusklet dump [url]
       tusklet dump --data-dir <path> [--database <name>]

Writes a database to standard output, as SQL that psql and tusklet --init restore.
It comes from the server at the URL (default: $DATABASE_URL), or from a data folder
that no server has open.`;

const TEXT = { type: 'string' } as const;
const FLAGS = { 'data-dir': TEXT, database: TEXT, help: { type: 'boolean', short: 'h' } } as const;

const misuse = (problem: string): Error => new Error(`${problem}; see tusklet dump --help`);

function readWords(args: string[]): ReturnType<typeof parseArgs<{ options: typeof FLAGS; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options: FLAGS, allowPositionals: true });
  } catch (error) {
    throw misuse((error as Error).message.split(/\.\s|\n/)[0] ?? '');
  }
}

/** `args` are the words after `dump`. */
export async function runDump(args: string[]): Promise<void> {
  const { values, positionals } = readWords(args);
  const { 'data-dir': folder, database, help } = values;
  if (help) return console.log(USAGE);

  const sourceCount = positionals.length + (folder === undefined ? 0 : 1);
  if (sourceCount > 1) throw misuse('dump takes one URL, or --data-dir');
  if (folder !== undefined) {
    const { dumpDataDirectory } = await import('../dump/data-directory.ts');
    return dumpDataDirectory(folder, database, process.stdout);
  }

  if (database !== undefined) throw misuse('--database goes with --data-dir, as a URL names its database');
  const url = positionals[0] ?? process.env.DATABASE_URL ?? '';
  if (!/^postgres(ql)?:\/\//.test(url))
    throw misuse('dump needs a postgres:// URL, as an argument or in DATABASE_URL, or else --data-dir');
  const { writeDump } = await import('../dump/index.ts');
  return writeDump({ connectionString: url }, process.stdout);
}

/** The backslash commands of psql that dumps contain. */

interface Destination {
  /** An undefined database or user stays as it is. */
  readonly database: string | undefined;
  readonly user: string | undefined;
}

export type ScriptCommand =
  | ({ readonly kind: 'connect' } & Destination)
  | { readonly kind: 'encoding'; readonly name: string }
  | { readonly kind: 'restrict' | 'unrestrict'; readonly key: string }
  | { readonly kind: 'stopOnError' };

const ARGUMENT = /(?:"(?:[^"]|"")*"|'(?:[^']|'')*'|[^\s"'])+/g;
const QUOTED = /"((?:[^"]|"")*)"|'((?:[^']|'')*)'/g;
const CONNECTION_PARAMETER = /(\w+)\s*=\s*(?:'((?:[^'\\]|\\.)*)'|(\S*))/gs;

function unquote(argument: string): string {
  return argument.replace(QUOTED, (_, double?: string, single = '') =>
    double === undefined ? single.replaceAll("''", "'") : double.replaceAll('""', '"'),
  );
}

const otherServerError = (): Error => new Error('\\connect can only name a database and a user of this server');

/** Reads the arguments of `\connect`: a database and a user, or a connection string such as `dbname=shop`. */
function destinationOf(values: readonly string[]): Destination {
  const [database, user, ...address] = values
    .filter((value) => !value.startsWith('-reuse-previous='))
    .map((value) => (value === '-' ? undefined : value));
  if (address.some((part) => part !== undefined) || /^postgres(ql)?:\/\//.test(database ?? ''))
    throw otherServerError();
  if (!database?.includes('=')) return { database, user };

  const parameters = new Map<string, string>();
  for (const [, name = '', quoted, plain = ''] of database.matchAll(CONNECTION_PARAMETER)) {
    if (name !== 'dbname' && name !== 'user') throw otherServerError();
    parameters.set(name, (quoted ?? plain).replace(/\\(.)/gs, '$1'));
  }
  return { database: parameters.get('dbname'), user: parameters.get('user') };
}

export function parseCommand(text: string): ScriptCommand {
  const [name = '', ...rest] = text.replace(/[\s;]+$/, '').match(ARGUMENT) ?? [];
  const values = rest.map(unquote);
  const [first] = values;

  if (name === '\\connect' || name === '\\c') return { kind: 'connect', ...destinationOf(values) };
  if (name === '\\set' && first === 'ON_ERROR_STOP' && !/^(off|0|false|no)$/i.test(values[1] ?? ''))
    return { kind: 'stopOnError' };
  if (name !== '\\encoding' && name !== '\\restrict' && name !== '\\unrestrict') {
    throw new Error(
      `psql's command ${name.slice(0, 40)} is not supported here: only \\connect, \\encoding, \\restrict, \\unrestrict and \\set ON_ERROR_STOP on are`,
    );
  }

  if (first === undefined) throw new Error(`${name} needs an argument`);
  if (name === '\\encoding') return { kind: 'encoding', name: first };
  return { kind: name === '\\restrict' ? 'restrict' : 'unrestrict', key: first };
}

/** The `name = value` list of CREATE AGGREGATE and CREATE OPERATOR. */
import type { DefElem, Node, TypeName } from '@pgsql/types';
import { SqlError } from '../../../runtime/sql-error.ts';
import { SQLSTATES } from '../../../runtime/sqlstates.ts';
import { type QualifiedName, qualifiedName } from '../../catalog/name-resolver.ts';
import { listItems, match, optionBoolean, requiredOptionText, strings, unwrapAll } from '../../parser/nodes.ts';
import type { Session } from '../../session/session.ts';

export class DefinitionOptions {
  private readonly options = new Map<string, DefElem>();

  /** An unknown name only gives a warning. `aliases` maps obsolete names to known ones. */
  constructor(
    session: Session,
    nodes: readonly Node[] | undefined,
    subject: string,
    known: readonly string[],
    aliases: ReadonlyMap<string, string>,
  ) {
    for (const option of unwrapAll(nodes, 'DefElem')) {
      const { defname = '' } = option;
      const name = aliases.get(defname) ?? defname;
      if (known.includes(name)) this.options.set(name, option);
      else session.warn(`${subject} attribute "${defname}" not recognized`, SQLSTATES.syntax_error);
    }
  }

  get(name: string): DefElem | undefined {
    return this.options.get(name);
  }

  text(name: string): string | undefined {
    const option = this.get(name);
    return option && requiredOptionText(option);
  }

  flag(name: string): boolean {
    const option = this.get(name);
    return option !== undefined && optionBoolean(option);
  }

  name(name: string): QualifiedName | undefined {
    const option = this.get(name);
    return option && optionName(option);
  }

  type(name: string): TypeName | undefined {
    const option = this.get(name);
    if (!option) return undefined;

    const sval = requiredOptionText(option);
    if (match(option.arg, 'String')) return { names: [{ String: { sval } }] };
    const type = match(option.arg, 'TypeName');
    if (type) return type;
    throw new SqlError('syntax_error', `argument of ${name} must be a type name`);
  }
}

export function optionName(option: DefElem): QualifiedName {
  const { arg, defname } = option;
  const text = requiredOptionText(option);
  const parts = match(arg, 'String') ? [text] : strings(match(arg, 'TypeName')?.names ?? listItems(arg));
  if (parts.length === 0) throw new SqlError('syntax_error', `argument of ${defname} must be a name`);
  return qualifiedName(parts);
}

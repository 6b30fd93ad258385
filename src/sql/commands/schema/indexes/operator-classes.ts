/** The abilities of each index method, and the lookup of operator classes. */

import type { Node } from '@pgsql/types';
import { postgresRefuses, SqlError } from '../../../../runtime/sql-error.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import { nameText, qualifiedName } from '../../../catalog/name-resolver.ts';
import { formatType } from '../../../catalog/object-names.ts';
import type { OperatorClass } from '../../../catalog/objects.ts';
import { strings } from '../../../parser/nodes.ts';
import { isBinaryCoercible } from '../../../typing/cast-paths.ts';
import { defaultOperatorClass } from '../../../typing/operator-classes.ts';
import { mismatch, wrongState } from '../objects/errors.ts';

type Ability =
  'unique indexes' | 'included columns' | 'multicolumn indexes' | 'exclusion constraints' | 'ordering' | 'clustering';

const METHODS = new Map<string, readonly Ability[]>([
  [
    'btree',
    ['unique indexes', 'included columns', 'multicolumn indexes', 'exclusion constraints', 'ordering', 'clustering'],
  ],
  ['hash', ['exclusion constraints']],
  ['gist', ['included columns', 'multicolumn indexes', 'exclusion constraints', 'clustering']],
  ['spgist', ['included columns', 'exclusion constraints']],
  ['gin', ['multicolumn indexes']],
  ['brin', ['multicolumn indexes']],
]);

export function checkAccessMethod(catalog: Catalog, name: string | undefined, type: 'TABLE' | 'INDEX'): void {
  if (name === undefined) return;
  if (name !== 'heap' && !METHODS.has(name) && !catalog.accessMethodNamed(name)) {
    throw new SqlError('undefined_object', `access method "${name}" does not exist`);
  }
  const actualType = name === 'heap' ? 'TABLE' : 'INDEX';
  if (actualType === type) return;
  throw wrongState(`access method "${name}" is not of type ${type}`);
}

export function methodCan(method: string, ability: Ability): boolean {
  return METHODS.get(method)?.includes(ability) ?? false;
}

/** Refuses what a method cannot do. `words` name the feature in the error. */
export function requireAbility(method: string, ability: Ability, words: string = ability): void {
  if (!methodCan(method, ability)) throw postgresRefuses(`access method "${method}" does not support ${words}`);
}

/** Finds the named operator class, or without `names` the type's default one. */
export function resolveOperatorClass(
  catalog: Catalog,
  names: readonly Node[] | undefined,
  type: number,
  method: string,
  hint = 'You must specify an operator class for the index or define a default operator class for the data type.',
): OperatorClass {
  if (!names) {
    const found = defaultOperatorClass(catalog, type, method);
    if (found) return found;
    const message = `data type ${formatType(catalog, type)} has no default operator class for access method "${method}"`;
    throw new SqlError('undefined_object', message, { hint });
  }

  const name = qualifiedName(strings(names));
  const named = catalog
    .all('operatorClass')
    .filter((candidate) => candidate.name === name.name && candidate.method === method);
  const [found] = catalog.names
    .schemasFor(name)
    .flatMap((schema) => named.filter((candidate) => candidate.schema === schema));
  if (!found) {
    throw new SqlError(
      'undefined_object',
      `operator class "${nameText(name)}" does not exist for access method "${method}"`,
    );
  }

  if (isBinaryCoercible(catalog, type, found.inputType)) return found;
  throw mismatch(`operator class "${nameText(name)}" does not accept data type ${formatType(catalog, type)}`);
}

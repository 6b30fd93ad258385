/** Index methods, their operator classes, and the operators that belong to those. */

import type { Node } from '@pgsql/types';
import { postgresRefuses, SqlError } from '../../../../runtime/sql-error.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import { dataType, hasEquality } from '../../../catalog/data-types.ts';
import { facts, type OperatorFamilyFact } from '../../../catalog/facts.ts';
import { nameText, qualifiedName } from '../../../catalog/name-resolver.ts';
import { formatType } from '../../../catalog/object-names.ts';
import type { Index, OperatorClass } from '../../../catalog/objects.ts';
import type { Operator } from '../../../catalog/routines.ts';
import { ginClassNamed } from '../../../functions/gin-keys.ts';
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
  if (name !== 'heap' && !METHODS.has(name) && !catalog.accessMethodNamed(name))
    throw new SqlError('undefined_object', `access method "${name}" does not exist`);
  if ((name === 'heap') === (type === 'TABLE')) return;
  throw wrongState(`access method "${name}" is not of type ${type}`);
}

export function methodCan(method: string, ability: Ability): boolean {
  return METHODS.get(method)?.includes(ability) ?? false;
}

export function requireAbility(method: string, ability: Ability, words: string = ability): void {
  if (!methodCan(method, ability)) throw postgresRefuses(`access method "${method}" does not support ${words}`);
}

/** Which store serves an index. A hash index is kept as a B-tree. */
export function structureOf(catalog: Catalog, { method, keys }: Pick<Index, 'method' | 'keys'>): Index['structure'] {
  if (method === 'btree') return 'btree';
  if (method === 'hash' && keys.every(({ expression }) => hasEquality(dataType(catalog, expression.type))))
    return 'btree';
  const isInverted =
    method === 'gin' && keys.every((key) => ginClassNamed(catalog.get('operatorClass', key.operatorClass).name));
  return isInverted ? 'inverted' : undefined;
}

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
  if (!found)
    throw new SqlError(
      'undefined_object',
      `operator class "${nameText(name)}" does not exist for access method "${method}"`,
    );
  if (isBinaryCoercible(catalog, type, found.inputType)) return found;
  throw mismatch(`operator class "${nameText(name)}" does not accept data type ${formatType(catalog, type)}`);
}

export function familyOf({ family }: OperatorClass): OperatorFamilyFact | undefined {
  return facts.operatorFamilies.all().find(({ oid }) => oid === family);
}

/** The family of an extension's class is not among the facts, and is taken to have every operator on its type. */
export function isInFamily(operatorClass: OperatorClass, operator: Operator): boolean {
  return (
    familyOf(operatorClass)?.members.some((member) => member.operator === operator.oid) ??
    operator.left === operatorClass.inputType
  );
}

/** The member of a class's family with that name, by default for two values of the class's own type. */
export function familyOperator(
  catalog: Catalog,
  operatorClass: OperatorClass,
  name: string,
  left = operatorClass.inputType,
  right = left,
): Operator | undefined {
  return catalog
    .operatorsNamed(name)
    .find((operator) => operator.left === left && operator.right === right && isInFamily(operatorClass, operator));
}

/** Finds the operator that a name and two operand types mean, by the manual's "Operator Type Resolution". */
import { SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { nameText, type QualifiedName } from '../catalog/name-resolver.ts';
import { Key } from '../catalog/object-keys.ts';
import { formatType } from '../catalog/object-names.ts';
import { FIRST_USER_OID } from '../catalog/objects.ts';
import type { Operator } from '../catalog/routines.ts';
import { baseType } from '../catalog/type-properties.ts';
import { selectOverloads } from './overloads.ts';

/** Choices that involved only built-in operators, types and casts, and so hold in every database. */
const builtInChoices = new Map<string, Operator>();

/** Returns the operator, or throws if there is none or several. `left` is 0 for a prefix operator. */
export function resolveOperator(catalog: Catalog, name: QualifiedName, left: number, right: number): Operator {
  const visible = (): Operator[] =>
    catalog.names.operators(name).filter((operator) => (operator.left === 0) === (left === 0));

  const isBuiltIn =
    name.schema === undefined &&
    Math.max(left, right) < FIRST_USER_OID &&
    catalog.withKey(Key.operators(name.name)).length === 0 &&
    catalog.withKey(Key.ofKind('cast')).length === 0;
  if (!isBuiltIn) return chooseOperator(catalog, name, visible(), left, right);

  const key = `${left} ${name.name} ${right}`;
  const operator = builtInChoices.get(key) ?? chooseOperator(catalog, name, visible(), left, right);
  builtInChoices.set(key, operator);
  return operator;
}

function chooseOperator(
  catalog: Catalog,
  name: QualifiedName,
  visible: readonly Operator[],
  left: number,
  right: number,
): Operator {
  const exact = (leftType: number, rightType: number): Operator | undefined =>
    visible.find((operator) => operator.left === leftType && operator.right === rightType);

  // An unknown operand is first taken to have the other one's type, or that type's base type.
  let known = 0;
  if (left === TypeOid.unknown) known = right;
  else if (right === TypeOid.unknown) known = left;
  const found = known
    ? (exact(known, known) ?? exact(baseType(catalog, known), baseType(catalog, known)))
    : exact(left, right);
  if (found?.routine) return found;

  // An operator is hidden by one with the same operand types that comes earlier in the search path.
  const operands = (leftType: number, rightType: number): number[] =>
    leftType === 0 ? [rightType] : [leftType, rightType];
  const overloads = visible
    .filter((operator) => operator.schema === visible[0]?.schema || exact(operator.left, operator.right) === operator)
    .map((operator) => ({ operator, types: operands(operator.left, operator.right) }));
  const [best, ...rivals] = selectOverloads(catalog, operands(left, right), overloads);
  if (best?.operator.routine && rivals.length === 0) return best.operator;

  const leftName = left ? `${formatType(catalog, left)} ` : '';
  const signature = `${leftName}${nameText(name)} ${formatType(catalog, right)}`;
  const { location } = name;
  if (best && rivals.length === 0) {
    throw new SqlError('undefined_function', `operator is only a shell: ${signature}`, { location });
  }
  if (best) {
    const hint = 'Could not choose a best candidate operator. You might need to add explicit type casts.';
    throw new SqlError('ambiguous_function', `operator is not unique: ${signature}`, { hint, location });
  }
  const hint = left
    ? 'No operator matches the given name and argument types. You might need to add explicit type casts.'
    : 'No operator matches the given name and argument type. You might need to add an explicit type cast.';
  throw new SqlError('undefined_function', `operator does not exist: ${signature}`, { hint, location });
}

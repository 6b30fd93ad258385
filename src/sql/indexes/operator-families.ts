/**
 * Which operators an operator class serves. Membership goes by OID, so a user's operator that has the name of a member
 * is never taken for it.
 */
import type { Catalog } from '../catalog/catalog.ts';
import { facts, type OperatorFamilyFact } from '../catalog/facts.ts';
import { FIRST_USER_OID, type OperatorClass } from '../catalog/objects.ts';
import type { Operator } from '../catalog/routines.ts';

function builtInFamily({ family }: OperatorClass): OperatorFamilyFact | undefined {
  return facts.operatorFamilies.all().find(({ oid }) => oid === family);
}

/** An extension's class is a family of its own. */
export function familyName(operatorClass: OperatorClass): string {
  return builtInFamily(operatorClass)?.name ?? operatorClass.name;
}

/** The family of an extension's class has the operators on its type that are built in or come with that extension. */
export function isInFamily(operatorClass: OperatorClass, operator: Operator): boolean {
  const family = builtInFamily(operatorClass);
  if (family) return family.members.some((member) => member.operator === operator.oid);

  const isOwn = operator.extension !== undefined && operator.extension === operatorClass.extension;
  return operator.left === operatorClass.inputType && (operator.oid < FIRST_USER_OID || isOwn);
}

/** The members of a class's family that have a name. */
export function familyOperators(catalog: Catalog, operatorClass: OperatorClass, name: string): Operator[] {
  return catalog.operatorsNamed(name).filter((operator) => isInFamily(operatorClass, operator));
}

/** The member of a class's family with that name, by default for two values of the class's own type. */
export function familyOperator(
  catalog: Catalog,
  operatorClass: OperatorClass,
  name: string,
  left = operatorClass.inputType,
  right = left,
): Operator | undefined {
  return familyOperators(catalog, operatorClass, name).find((each) => each.left === left && each.right === right);
}

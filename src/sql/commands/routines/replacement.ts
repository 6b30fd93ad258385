/** Puts a routine in the catalog, in the place of an older one if OR REPLACE allows that. */
import { notSupported, SqlError } from '../../../runtime/sql-error.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { FIRST_USER_OID } from '../../catalog/objects.ts';
import { isInput, isOutput, type Routine } from '../../catalog/routines.ts';
import { formatRoutine } from '../../catalog/visible-names.ts';
import { returnsParametersAsRow } from '../../routines/call-types.ts';
import { createObject, openObject, type SchemaContext } from '../schema/objects/gates.ts';
import { checkResultTypes, invalidDefinition } from './signatures.ts';

const FORM_NAMES = {
  function: 'a function',
  procedure: 'a procedure',
  aggregate: 'an aggregate function',
  window: 'a window function',
};

const AGGREGATE_FORM_NAMES = {
  normal: 'an ordinary aggregate function',
  orderedSet: 'an ordered-set aggregate',
  hypothetical: 'a hypothetical-set aggregate',
};

/** The routine that has the same name, schema and argument types. */
export function rivalOf(catalog: Catalog, { name, schema, argumentTypes }: Routine): Routine | undefined {
  return catalog
    .routinesNamed(name)
    .find((other) => other.schema === schema && `${other.argumentTypes}` === `${argumentTypes}`);
}

function outputRow(routine: Routine): string {
  const outputs = returnsParametersAsRow(routine) ? routine.parameters.filter(isOutput) : [];
  return JSON.stringify(outputs.map(({ name, type }, i) => [name || `column${i + 1}`, type]));
}

function typesOfDefaults(defaults: Routine['defaults']): string {
  return defaults.map((each) => (typeof each === 'string' ? 0 : each.type)).join();
}

function checkCompatible(catalog: Catalog, old: Routine, routine: Routine): void {
  const word = old.form === 'window' ? 'function' : old.form;
  const hint = `Use DROP ${word.toUpperCase()} ${formatRoutine(catalog, old)} first.`;
  const refuse = (change: string, detail?: string): SqlError => invalidDefinition(`cannot ${change}`, { hint, detail });
  const otherKind = (kind: string): SqlError =>
    new SqlError('wrong_object_type', 'cannot change routine kind', { detail: `"${old.name}" is ${kind}.` });

  if (old.form !== routine.form) throw otherKind(FORM_NAMES[old.form]);
  if (old.resultType !== routine.resultType || old.returnsSet !== routine.returnsSet) {
    throw refuse(
      word === 'procedure'
        ? 'change whether a procedure has output parameters'
        : 'change return type of existing function',
    );
  }
  if (old.resultType === TypeOid.record && outputRow(old) !== outputRow(routine)) {
    throw refuse('change return type of existing function', 'Row type defined by OUT parameters is different.');
  }

  const inputs = routine.parameters.filter(isInput);
  const renamed = old.parameters.filter(isInput).find(({ name }, i) => name !== '' && name !== inputs[i]?.name);
  if (renamed) throw refuse(`change name of input parameter "${renamed.name}"`);

  const added = routine.defaults.length - old.defaults.length;
  if (added < 0) throw refuse('remove parameter defaults from existing function');
  if (typesOfDefaults(old.defaults) !== typesOfDefaults(routine.defaults.slice(added))) {
    throw refuse('change data type of existing parameter default value');
  }

  if (old.aggregation && old.aggregation.form !== routine.aggregation?.form) {
    throw otherKind(AGGREGATE_FORM_NAMES[old.aggregation.form]);
  }
  if (old.aggregation?.directCount !== routine.aggregation?.directCount) {
    throw invalidDefinition('cannot change number of direct arguments of an aggregate function');
  }
}

export function storeRoutine(context: SchemaContext, routine: Routine, replace: boolean | undefined): Routine {
  const { catalog } = context;
  checkResultTypes(catalog, routine);
  const old = rivalOf(catalog, routine);
  if (!old) return createObject(context, routine);

  if (!replace) {
    throw new SqlError('duplicate_function', `function "${routine.name}" already exists with same argument types`);
  }
  if (old.oid < FIRST_USER_OID) throw notSupported('changing a built-in object');
  checkCompatible(catalog, openObject(context, old), routine);

  const replacement = { ...old, ...routine, oid: old.oid, owner: old.owner };
  catalog.put(replacement);
  return replacement;
}

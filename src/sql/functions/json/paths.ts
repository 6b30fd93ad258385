/** The functions and operators that run a jsonpath on a document. */

import { isObject } from '../../../jsonb/format.ts';
import type { PathOptions } from '../../../jsonb/path/evaluation.ts';
import { type PathQuery, queryOf } from '../../../jsonb/path/query.ts';
import type { JsonPath } from '../../../jsonb/path/tree.ts';
import { jsonbArray } from '../../../jsonb/writer.ts';
import { SqlError } from '../../../runtime/sql-error.ts';
import type { ValueContext } from '../../../types/data-type.ts';
import { type Builtin, type CallSite, scalarFor, setOfFor } from '../builtin.ts';

const ARGUMENTS = ['jsonb', 'jsonpath', 'jsonb', 'bool'] as const;
const OPERATOR_OPTIONS: PathOptions = { variables: undefined, usesZone: false, silent: true };

function constantQuery(call: CallSite): PathQuery | undefined {
  const path = call.constant(1);
  return path ? queryOf(path as JsonPath) : undefined;
}

type PathRun<Result> = (query: PathQuery, document: Uint8Array, options: PathOptions, context: ValueContext) => Result;
type PathFunction<Result> = (
  document: Uint8Array,
  path: JsonPath,
  variables: Uint8Array,
  silent: boolean,
  context: ValueContext,
) => Result;

/** Binds a function that takes `ARGUMENTS`. A constant path is compiled once for the plan. */
function pathBinding<Result>(usesZone: boolean, run: PathRun<Result>): (call: CallSite) => PathFunction<Result> {
  return (call) => {
    const query = constantQuery(call);
    return (document, path, variables, silent, context) => {
      if (!isObject(variables, 0)) {
        throw new SqlError('invalid_parameter_value', '"vars" argument is not an object', {
          detail: 'Jsonpath parameters should be encoded as key-value pairs of "vars" object.',
        });
      }
      return run(query ?? queryOf(path), document, { variables, usesZone, silent }, context);
    };
  };
}

function pathFunctionsOf(usesZone: boolean): Builtin[] {
  const exists = pathBinding(usesZone, (query, ...input) => query.exists(...input));
  const matches = pathBinding(usesZone, (query, ...input) => query.matches(...input));
  const items = pathBinding(usesZone, (query, ...input) => query.items(...input));
  const array = pathBinding(usesZone, (query, ...input) => jsonbArray(query.items(...input)));
  const first = pathBinding(usesZone, (query, ...input) => query.items(...input, 1)[0] ?? null);

  const suffix = usesZone ? '_tz' : '';
  return [
    scalarFor(`jsonb_path_exists${suffix}`, ARGUMENTS, 'bool', exists),
    scalarFor(`jsonb_path_match${suffix}`, ARGUMENTS, 'bool', matches),
    setOfFor(`jsonb_path_query${suffix}`, ARGUMENTS, 'jsonb', items),
    scalarFor(`jsonb_path_query_array${suffix}`, ARGUMENTS, 'jsonb', array),
    scalarFor(`jsonb_path_query_first${suffix}`, ARGUMENTS, 'jsonb', first),
  ];
}

export function pathFunctions(): Builtin[] {
  return [
    scalarFor('jsonb_path_exists_opr', ['jsonb', 'jsonpath'], 'bool', (call) => {
      const query = constantQuery(call);
      return (document, path, context) => (query ?? queryOf(path)).exists(document, OPERATOR_OPTIONS, context);
    }),
    scalarFor('jsonb_path_match_opr', ['jsonb', 'jsonpath'], 'bool', (call) => {
      const query = constantQuery(call);
      return (document, path, context) => (query ?? queryOf(path)).matches(document, OPERATOR_OPTIONS, context);
    }),
    ...pathFunctionsOf(false),
    ...pathFunctionsOf(true),
  ];
}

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

function pathFunctionsOf(usesZone: boolean): Builtin[] {
  const suffix = usesZone ? '_tz' : '';
  const running =
    <Result>(run: (query: PathQuery, document: Uint8Array, options: PathOptions, context: ValueContext) => Result) =>
    (call: CallSite) => {
      const query = constantQuery(call);
      return (
        document: Uint8Array,
        path: JsonPath,
        variables: Uint8Array,
        silent: boolean,
        context: ValueContext,
      ): Result => {
        if (!isObject(variables, 0)) {
          throw new SqlError('invalid_parameter_value', '"vars" argument is not an object', {
            detail: 'Jsonpath parameters should be encoded as key-value pairs of "vars" object.',
          });
        }
        return run(query ?? queryOf(path), document, { variables, usesZone, silent }, context);
      };
    };
  return [
    scalarFor(
      `jsonb_path_exists${suffix}`,
      ARGUMENTS,
      'bool',
      running((query, ...input) => query.exists(...input)),
    ),
    scalarFor(
      `jsonb_path_match${suffix}`,
      ARGUMENTS,
      'bool',
      running((query, ...input) => query.matches(...input)),
    ),
    setOfFor(
      `jsonb_path_query${suffix}`,
      ARGUMENTS,
      'jsonb',
      running((query, ...input) => query.items(...input)),
    ),
    scalarFor(
      `jsonb_path_query_array${suffix}`,
      ARGUMENTS,
      'jsonb',
      running((query, ...input) => jsonbArray(query.items(...input))),
    ),
    scalarFor(
      `jsonb_path_query_first${suffix}`,
      ARGUMENTS,
      'jsonb',
      running((query, ...input) => query.items(...input, 1)[0] ?? null),
    ),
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

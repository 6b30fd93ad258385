/** The constructs of SQL/JSON. The expression of a DEFAULT is evaluated only when its value is asked for. */
import { present } from '../../../runtime/sql-error.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import { recordType } from '../../catalog/data-types.ts';
import { callSite } from '../../functions/binding.ts';
import { bindJsonConstruct, bindJsonTable } from '../../functions/json/constructs.ts';
import { DefaultRequest } from '../../functions/json/query-functions.ts';
import { plainType } from '../../tree/builders.ts';
import { NO_COLLATION } from '../../tree/expression.ts';
import type { JsonExpression } from '../../tree/json.ts';
import { type Code, EXECUTION } from './code.ts';
import { valueCode, valuesCode } from './expressions.ts';
import { array, field, type Js, js, lines, method, sequence } from './fragments.ts';

/** The number of arguments before the DEFAULT expressions: the document, maybe a path, and the PASSING values. */
function inputCountOf({ construct, arguments: all }: JsonExpression): number {
  if (!('passing' in construct)) return all.length;
  return construct.passing.length + (construct.kind === 'table' ? 1 : 2);
}

/** The value of the DEFAULT expression that is the argument at `position`. */
function defaultCode(code: Code, node: JsonExpression, position: Js): Js {
  const first = inputCountOf(node);
  const defaults = valuesCode(code, node.arguments.slice(first));
  return js`(
    ${lines(defaults.map((value, i) => js`${position} === ${first + i} ? ${value} :`))}
    null
  )`;
}

/** JSON_TABLE gives an iterable of its rows, and the other constructs give a value. */
export function jsonCode(code: Code, node: JsonExpression): Js {
  const { construct, arguments: all } = node;
  const { catalog } = code;
  if (construct.kind === 'conversion') return valueCode(code, present(all[0]));

  const inputCount = inputCountOf(node);
  const inputs = array(valuesCode(code, all.slice(0, inputCount)));

  if (construct.kind === 'table') {
    const columns = construct.columns.map(({ name, query }) => ({
      name,
      ...(query?.clauses.returning ?? plainType(TypeOid.int4)),
    }));
    const rows = bindJsonTable(construct, callSite(catalog, all, recordType(catalog, columns), NO_COLLATION));
    const position = code.name('position');
    const defaults = code.callback([position], () => js`return ${defaultCode(code, node, position)};`);
    return code.call(rows, inputs, defaults, EXECUTION);
  }

  const evaluate = bindJsonConstruct(construct, callSite(catalog, all, node, NO_COLLATION));
  const result = code.call(evaluate, inputs, EXECUTION);
  if (inputCount === all.length) return result;

  const outcome: Js<DefaultRequest> = code.variable('outcome');
  const accepted = method(outcome, 'accept', defaultCode(code, node, field(outcome, 'argument')), EXECUTION);
  return sequence(
    [js`${outcome} = ${result}`],
    js`${outcome} instanceof ${code.constant(DefaultRequest)} ? ${accepted} : ${outcome}`,
  );
}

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
import { array, type Code } from './code.ts';
import { valueCode, valuesCode } from './expressions.ts';

/** The value of the default whose position is in a variable. */
function defaultCode(code: Code, node: JsonExpression, first: number, position: string): string {
  const choices = valuesCode(code, node.arguments.slice(first)).map(
    (value, i) => `${position}===${first + i}?${value}:`,
  );
  return `(${choices.join('')}null)`;
}

/** JSON_TABLE gives an iterable of its rows. */
export function jsonCode(code: Code, node: JsonExpression): string {
  const { construct, arguments: inputs } = node;
  const { catalog } = code;
  if (construct.kind === 'conversion') return valueCode(code, present(inputs[0]));
  const count =
    'passing' in construct ? construct.passing.length + (construct.kind === 'table' ? 1 : 2) : inputs.length;
  const values = array(valuesCode(code, inputs.slice(0, count)));
  if (construct.kind === 'table') {
    const columns = construct.columns.map(({ name, query }) => ({
      name,
      ...(query?.clauses.returning ?? plainType(TypeOid.int4)),
    }));
    const rows = bindJsonTable(construct, callSite(catalog, inputs, recordType(catalog, columns), NO_COLLATION));
    const position = code.name('i');
    const defaults = code.iterator(() => `return ${defaultCode(code, node, count, position)};`);
    return `${code.constant(rows)}(${values},(${position})=>${defaults},x)`;
  }
  const call = `${code.constant(bindJsonConstruct(construct, callSite(catalog, inputs, node, NO_COLLATION)))}(${values},x)`;
  if (count === inputs.length) return call;
  const outcome = code.variable();
  const accepted = `${outcome}.accept(${defaultCode(code, node, count, `${outcome}.argument`)},x)`;
  return `((${outcome}=${call}) instanceof ${code.constant(DefaultRequest)}?${accepted}:${outcome})`;
}

/** Subqueries in expressions. Each is a nested function that reads the outer slots directly. */

import { present, SqlError } from '../../../runtime/sql-error.ts';
import { accumulateArrays } from '../../../types/array/construction.ts';
import { RecordValue, SqlArray } from '../../../types/value.ts';
import { fieldsOf } from '../../catalog/data-types.ts';
import type { SubplanDefinition } from '../../planner/plan.ts';
import type { Subplan } from '../../tree/expression.ts';
import { array, type Code } from './code.ts';
import { valueCode, valuesCode } from './expressions.ts';
import { pairKeyCode } from './joins.ts';
import { newMapCode } from './keys.ts';
import { planCode } from './plans.ts';

function tooManyRows(): never {
  throw new SqlError('cardinality_violation', 'more than one row returned by a subquery used as an expression');
}

export function subplanCode(code: Code, node: Subplan): string {
  const definition = present(code.planning.subplans[node.subplan]);
  if (definition.test) return testCode(code, node, definition);
  const value = code.block(() => resultCode(code, node, definition));
  return definition.keptFor ? code.memo(definition.keptFor, value) : value;
}

function resultCode(code: Code, { form, type }: Subplan, { plan, outputs }: SubplanDefinition): string {
  if (form === 'exists') return `${planCode(code, plan, 'return true;')}return false;`;
  const result = code.variable();
  const values = valuesCode(code, outputs);
  if (form === 'array') {
    const collect = code.constant(outputs[0]?.type === type ? accumulateArrays : SqlArray.of);
    return `${result}=[];${planCode(code, plan, code.append(result, values.slice(0, 1)))}return ${collect}(${result});`;
  }
  const fields = (): string =>
    code.constant(
      fieldsOf(
        code.catalog,
        outputs.map((output) => ({ ...output, name: '' })),
      ),
    );
  const value = form === 'row' ? `new ${code.constant(RecordValue)}(${fields()},${array(values)})` : values[0];
  return `${planCode(code, plan, `if(${result}!==undefined)${code.constant(tooManyRows)}();${result}=${value};`)}return ${result}??null;`;
}

function testCode(code: Code, { form }: Subplan, definition: SubplanDefinition): string {
  const { plan, test, keptFor, hashKeys } = definition;
  const forEachRow = (loop: (body: string) => string): string =>
    code.block(() => {
      const result = code.variable();
      const outcome = code.variable();
      const value = valueCode(code, present(test));
      if (form === 'compare')
        return `${loop(`if(${result}!==undefined)${code.constant(tooManyRows)}();${result}=${value};`)}return ${result}??null;`;
      const deciding = form === 'any';
      return `${result}=${!deciding};${loop(`if((${outcome}=${value})===${deciding})return ${deciding};if(${outcome}===null)${result}=null;`)}return ${result};`;
    });
  if (!keptFor) return forEachRow((body) => planCode(code, plan, body));

  const kept = code.variable();
  const slots = definition.outputs.flatMap((output) => (output.kind === 'slot' ? output.slot : []));
  const scan = forEachRow((body) => {
    const row = code.variable();
    return `for(${row} of ${kept}.rows){${code.spend()}${code.restore(slots, row)}${body}}`;
  });
  const collect = code.block(() => {
    const store = code.variable();
    const key = hashKeys && pairKeyCode(code, hashKeys, 'right');
    const file = key
      ? `${key.setup};if(${key.hasNull})${store}.hasNull=true;else ${key.set(`${store}.keys`, 'true')}`
      : '';
    const body = code.append(`${store}.rows`, [array(slots.map((slot) => code.read(slot)))]) + file;
    return `${store}={rows:[],keys:${newMapCode(code, hashKeys?.length ?? 0)},hasNull:false};${planCode(code, plan, body)}return ${store};`;
  });
  if (!hashKeys) return `(${kept}=${code.memo(keptFor, collect)},${scan})`;
  // Without an equal row, only nulls can make the result other than false. With one column any null does.
  const key = pairKeyCode(code, hashKeys, 'left');
  return `(${kept}=${code.memo(keptFor, collect)},${kept}.rows.length===0?false:(${key.setup},
!${key.hasNull}&&${key.get(`${kept}.keys`)}?true:${key.hasNull}||${kept}.hasNull?${hashKeys.length === 1 ? 'null' : scan}:false))`;
}

/** Whether the result of a path can depend on the session's time zone, which keeps it out of an index. */
import { templateHasZone } from '../../types/datetime/template/parse.ts';
import { type Accessor, boundsOf, type Expression, type JsonPath, operandsOf } from './tree.ts';

/** Whether items are datetimes with a zone, datetimes without one, datetimes of either sort, or no datetimes. */
export type Zoning = 'none' | 'zoned' | 'local' | 'unknown';

export function dependsOnZone(path: JsonPath, zoningOfVariable: (name: string) => Zoning): boolean {
  let depends = false;

  function access(accessor: Accessor, zoning: Zoning): Zoning {
    switch (accessor.kind) {
      case 'filter':
        walk(accessor.predicate, zoning);
        return zoning;
      case 'elements':
      case 'anyElement':
        return path.strict ? 'none' : zoning;
      case 'descendants':
        return accessor.first > 0 ? 'none' : zoning;
      case 'datetime': {
        const { name, template } = accessor;
        if (name === 'datetime') {
          if (template === undefined) return 'unknown';
          return templateHasZone(template) ? 'zoned' : 'local';
        }
        depends = true;
        return name.endsWith('_tz') ? 'zoned' : 'local';
      }
      default:
        return 'none';
    }
  }

  function walk({ head, accessors }: Expression, current: Zoning): Zoning {
    const operands = operandsOf(head).map((operand) => walk(operand, current));
    if (head.kind === 'comparison' && !operands.includes('none')) {
      depends ||= operands.includes('unknown') || operands[0] !== operands[1];
    }

    let zoning: Zoning = 'none';
    if (head.kind === 'current') zoning = current;
    else if (head.kind === 'variable') zoning = zoningOfVariable(head.name);
    for (const accessor of accessors) {
      if (accessor.kind === 'elements') {
        for (const bound of boundsOf(accessor.subscripts)) walk(bound, current);
      }
      zoning = access(accessor, zoning);
    }
    return zoning;
  }

  walk(path.expression, 'none');
  return depends;
}

/** Decides whether a construct of SQL/JSON is immutable, as an index or a generated column requires. */
import { dependsOnZone, type Zoning } from '../../../jsonb/path/mutability.ts';
import type { JsonPath } from '../../../jsonb/path/tree.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { dataType } from '../../catalog/data-types.ts';
import type { JsonExpression } from '../../tree/json.ts';

function zoningOf(type: number | undefined): Zoning {
  if (type === TypeOid.timetz || type === TypeOid.timestamptz) return 'zoned';
  return type === TypeOid.date || type === TypeOid.time || type === TypeOid.timestamp ? 'local' : 'none';
}

/** Whether a construct of SQL/JSON can give another result in another session, from the same arguments. */
export function dependsOnSession(catalog: Catalog, { construct, arguments: values }: JsonExpression): boolean {
  switch (construct.kind) {
    case 'query': {
      const path = values[1];
      if (path?.kind !== 'constant') return true;
      if (path.value === null) return false;

      const variables = values.slice(2);
      const zoningOfVariable = (name: string): Zoning => zoningOf(variables[construct.passing.indexOf(name)]?.type);
      return dependsOnZone(path.value as JsonPath, zoningOfVariable);
    }
    case 'object':
    case 'array':
    case 'scalar':
      return values.some(({ type }) => type === TypeOid.record || dataType(catalog, type).codec.dependsOnContext);
    default:
      return false;
  }
}

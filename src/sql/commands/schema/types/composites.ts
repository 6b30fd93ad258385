/** CREATE TYPE … AS (…). A composite type is a relation without rows, together with its row type. */

import type { CompositeTypeStmt } from '@pgsql/types';
import { present } from '../../../../runtime/sql-error.ts';
import type { CompositeRelation } from '../../../catalog/objects.ts';
import { unwrapAll } from '../../../parser/nodes.ts';
import type { SchemaContext } from '../objects/gates.ts';
import { checkRelationNameFree } from '../objects/names.ts';
import { newMember, placeRelation } from '../objects/placement.ts';
import { addWithRowType, claimTypeName } from '../objects/type-objects.ts';
import { checkColumnType, checkDistinctNames, resolveColumnType } from '../tables/columns.ts';

export function createComposite(context: SchemaContext, { typevar, coldeflist }: CompositeTypeStmt): void {
  const { catalog } = context;
  const { schema, name } = placeRelation(context, typevar);
  claimTypeName(catalog, schema, name);

  const columns = unwrapAll(coldeflist, 'ColumnDef').map(({ colname = '', typeName, collClause }) => ({
    name: colname,
    notNull: false,
    ...resolveColumnType(context, colname, present(typeName), collClause),
  }));
  checkDistinctNames(columns);
  for (const column of columns) checkColumnType(catalog, column);
  checkRelationNameFree(catalog, schema, name);

  addWithRowType<CompositeRelation>(context, {
    kind: 'composite',
    ...newMember(context, schema, name),
    rowType: catalog.newOid(),
    columns,
  });
}

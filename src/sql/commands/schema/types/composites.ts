import type { CompositeTypeStmt } from '@pgsql/types';
import { present } from '../../../../types/sql-error.ts';
import { newOid } from '../../../catalog/catalog.ts';
import type { CompositeRelation } from '../../../catalog/objects.ts';
import { unwrapAll } from '../../../parser/nodes.ts';
import type { SchemaContext } from '../access.ts';
import { checkRelationNameFree } from '../names.ts';
import { newMember, placeRelation } from '../placement.ts';
import { checkColumnType, checkDistinctNames, resolveColumnType } from '../tables/columns.ts';
import { addWithRowType, claimTypeName } from '../type-objects.ts';

export function createComposite(context: SchemaContext, { typevar, coldeflist }: CompositeTypeStmt): void {
  const { catalog } = context;
  const { schema, name } = placeRelation(context, typevar);
  claimTypeName(catalog, schema, name);
  const columns = unwrapAll(coldeflist, 'ColumnDef').map(({ colname = '', typeName, collClause }) => ({
    ...{ name: colname, notNull: false },
    ...resolveColumnType(context, colname, present(typeName), collClause),
  }));
  checkDistinctNames(columns);
  for (const column of columns) checkColumnType(catalog, column);
  checkRelationNameFree(catalog, schema, name);
  addWithRowType<CompositeRelation>(context, {
    kind: 'composite',
    ...newMember(context, schema, name),
    rowType: newOid(),
    columns,
  });
}

import { Key } from '../catalog/object-keys.ts';
import type { Statistics } from '../catalog/objects.ts';
import { statisticsHandler } from '../commands/schema/statistics.ts';
import { MEMBER_FIELDS } from '../durability/definitions/common-fields.ts';
import { field, list, number, numbers, optional, variantWith, words } from '../durability/definitions/shapes.ts';
import { expression } from '../durability/definitions/statements.ts';
import type { ObjectDescriptor } from './descriptor.ts';
import { identifyMember, nameInMessages } from './naming.ts';

export const statisticsKind: ObjectDescriptor<Statistics> = {
  listedIn: 'pg_statistic_ext',
  keys: ({ schema, name, table }) => [Key.statistics(schema, name), Key.statisticsOf(table)],
  holder: (statistics) => statistics.table,

  dependencies({ schema, table, positions, expressions }, needs) {
    needs.object(schema);
    needs.columns(table, positions, 'automatic');
    for (const each of expressions) needs.expression(each, table, 'automatic');
  },

  describe: (statistics, catalog) => `statistics object ${nameInMessages(catalog, statistics)}`,
  identify: (statistics, catalog) => identifyMember('statistics object', statistics, catalog),
  expressions: (statistics) => statistics.expressions,

  stored: variantWith('statistics', {
    ...MEMBER_FIELDS,
    table: field('table', number),
    positions: field('positions', numbers),
    expressions: field('expressions', list(expression)),
    kinds: field('kinds', list(words('ndistinct', 'dependencies', 'mcv'))),
    target: optional('target', number),
  }),

  handlers: () => ({ OBJECT_STATISTIC_EXT: statisticsHandler }),
};

import { Key } from '../catalog/object-keys.ts';
import { formatType } from '../catalog/object-names.ts';
import type { Cast } from '../catalog/routines.ts';
import { castHandler } from '../commands/routines/handlers.ts';
import { field, number, optional, text, variantWith, words } from '../durability/definitions/shapes.ts';
import type { ObjectDescriptor } from './descriptor.ts';
import { typeIdentity } from './naming.ts';

export const castKind: ObjectDescriptor<Cast> = {
  listedIn: 'pg_cast',
  keys: ({ source, target }) => [Key.cast(source, target)],

  dependencies({ partOf, source, target, routine }, needs) {
    needs.object(partOf, 'internal');
    for (const oid of [source, target, routine]) needs.object(oid);
  },

  describe: ({ source, target }, catalog) =>
    `cast from ${formatType(catalog, source)} to ${formatType(catalog, target)}`,

  identify(cast, catalog) {
    const source = typeIdentity(catalog, cast.source);
    const target = typeIdentity(catalog, cast.target);
    return { type: 'cast', identity: `(${source} AS ${target})`, names: [source], arguments: [target] };
  },

  stored: variantWith('cast', {
    oid: field('oid', number),
    source: field('source', number),
    target: field('target', number),
    context: field('context', words('implicit', 'assignment', 'explicit')),
    method: field('method', words('function', 'binary', 'text')),
    partOf: optional('partOf', number),
    routine: field('routine', number),
    comment: optional('comment', text),
    extension: optional('extension', number),
  }),

  handlers: () => ({ OBJECT_CAST: castHandler }),
};

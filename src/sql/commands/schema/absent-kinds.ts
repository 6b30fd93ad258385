/**
 * Handlers for the kinds of object that cannot be created in tusklet, so that `DROP … IF EXISTS` answers as in
 * PostgreSQL.
 */
import type { Node } from '@pgsql/types';
import { notSupported, present, SqlError } from '../../../runtime/sql-error.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { facts } from '../../catalog/facts.ts';
import { nameText, qualifiedName } from '../../catalog/name-resolver.ts';
import { listItems, strings } from '../../parser/nodes.ts';
import { findMember } from './alter/renaming.ts';
import { checkAccessMethod } from './indexes/operator-classes.ts';
import type { ObjectHandler, ObjectHandlers } from './objects/object-handler.ts';

/** The handler for a kind that has no user-defined objects. `builtIn` matches the names that PostgreSQL comes with. */
function absent(word: string, builtIn?: RegExp): ObjectHandler<never> {
  return {
    find({ catalog }, node: Node): never {
      const name = qualifiedName(strings('String' in node ? [node] : listItems(node)));
      catalog.names.schemasFor(name);
      if (builtIn?.test(name.name)) throw notSupported(`changing the built-in ${word} "${name.name}"`);
      throw new SqlError('undefined_object', `${word} "${nameText(name)}" does not exist`);
    },
  };
}

const RULE: ObjectHandler<never> = {
  *find(context, node, mode) {
    const { relation, name } = yield* findMember(context, node, mode);
    if (relation.kind === 'view' && name === '_RETURN') throw notSupported('rules');
    throw new SqlError('undefined_object', `rule "${name}" for relation "${relation.name}" does not exist`);
  },
};

/** The handler for operator classes or families. The grammar puts the index method before the name. */
function operatorGroup(
  word: string,
  exists: (catalog: Catalog, name: string, method: string) => boolean,
): ObjectHandler<never> {
  return {
    find({ catalog }, node: Node): never {
      const [first, ...parts] = strings(listItems(node));
      const method = present(first, 'index method');
      const name = qualifiedName(parts);
      checkAccessMethod(catalog, method, 'INDEX');
      catalog.names.schemasFor(name);
      if (exists(catalog, name.name, method)) throw notSupported(`changing an ${word}`);
      throw new SqlError(
        'undefined_object',
        `${word} "${nameText(name)}" does not exist for access method "${method}"`,
      );
    },
  };
}

export function absentHandlers(): ObjectHandlers {
  return {
    OBJECT_ACCESS_METHOD: absent('access method', /^(heap|btree|hash|gist|spgist|gin|brin|hnsw|ivfflat)$/),
    OBJECT_CONVERSION: absent('conversion', /_to_/),
    OBJECT_EVENT_TRIGGER: absent('event trigger'),
    OBJECT_FDW: absent('foreign-data wrapper'),
    OBJECT_FOREIGN_SERVER: absent('server'),
    OBJECT_LANGUAGE: absent('language', /^(internal|c|sql|plpgsql)$/),
    OBJECT_OPCLASS: operatorGroup('operator class', (catalog, name, method) =>
      catalog.all('operatorClass').some((each) => each.name === name && each.method === method),
    ),
    OBJECT_OPFAMILY: operatorGroup('operator family', (_, name, method) =>
      facts.operatorFamilies.all().some((family) => family.name === name && family.method === method),
    ),
    OBJECT_PUBLICATION: absent('publication'),
    OBJECT_RULE: RULE,
  };
}

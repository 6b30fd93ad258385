/** Kinds of object that cannot be created here. None exists, so `DROP … IF EXISTS` has PostgreSQL's answer. */
import type { Node } from '@pgsql/types';
import { notSupported, SqlError } from '../../../runtime/sql-error.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { facts } from '../../catalog/facts.ts';
import { nameText, qualifiedName } from '../../catalog/name-resolver.ts';
import { listItems, strings } from '../../parser/nodes.ts';
import { findMember } from './alter/renaming.ts';
import { checkAccessMethod } from './indexes/operator-classes.ts';
import type { ObjectHandler, ObjectHandlers } from './objects/object-handler.ts';

/** `builtIn` matches the names of those that PostgreSQL comes with. */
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

/** The name of an operator class or family starts with its index method. */
function operatorGroup(
  word: string,
  exists: (catalog: Catalog, name: string, method: string) => boolean,
): ObjectHandler<never> {
  return {
    find({ catalog }, node: Node): never {
      const [method = '', ...parts] = strings(listItems(node));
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

/** The manual's "System Catalog Information Functions", and those for schema visibility and comments. */

import { facts } from '../../catalog/facts.ts';
import { type CatalogName, objectIn } from '../../catalog/object-addresses.ts';
import { isPlainTable } from '../../catalog/objects.ts';
import { isVisible } from '../../catalog/visible-names.ts';
import { type Builtin, scalar, setOfFor } from '../../functions/builtin.ts';
import type { CallContext } from '../../functions/call-context.ts';
import { catalogOf, resultRecord, sessionOf } from '../../functions/session-access.ts';
import { TABLESPACES } from '../cluster-objects.ts';
import { commentsOn, sharedComments } from '../comments.ts';
import { splitOption } from '../deparse/tables.ts';
import { EVENTS, updatableEvents } from '../relation-details.ts';

const KEYWORD_CATEGORIES = {
  U: 'unreserved',
  C: 'unreserved (cannot be function or type name)',
  T: 'reserved (can be function or type name)',
  R: 'reserved',
};

const VISIBLE_KINDS: Record<string, CatalogName> = {
  table: 'pg_class',
  type: 'pg_type',
  function: 'pg_proc',
  operator: 'pg_operator',
  opclass: 'pg_opclass',
  collation: 'pg_collation',
  statistics_obj: 'pg_statistic_ext',
  conversion: 'pg_conversion',
  ts_config: 'pg_ts_config',
  ts_dict: 'pg_ts_dict',
  ts_parser: 'pg_ts_parser',
  ts_template: 'pg_ts_template',
};

function visibilityFunctions(): Builtin[] {
  return [
    ...Object.entries(VISIBLE_KINDS).map(([word, name]) =>
      scalar(`pg_${word}_is_visible`, ['oid'], 'bool', (oid, context) => {
        const object = objectIn(catalogOf(context), name, oid);
        return object && 'schema' in object ? isVisible(catalogOf(context), object) : null;
      }),
    ),
    scalar('pg_opfamily_is_visible', ['oid'], 'bool', (oid) => (facts.operatorFamilies.get(oid) ? true : null)),
  ];
}

function comment(oid: number, catalog: string | undefined, column: number, context: CallContext): string | null {
  const object =
    catalog === 'pg_largeobject' ? objectIn(catalogOf(context), catalog, oid) : catalogOf(context).object(oid);
  const found =
    object &&
    commentsOn(object, sessionOf(context)).find(
      (each) => each.column === column && each.catalog === (catalog ?? each.catalog),
    );
  return found?.text ?? null;
}

function eventsOf(oid: number, withTriggers: boolean, context: CallContext, position?: number): number {
  const relation = catalogOf(context).findRelation(oid);
  return relation ? updatableEvents(sessionOf(context), relation, withTriggers, position) : 0;
}

export function catalogInformationFunctions(): Builtin[] {
  const changes = EVENTS.update | EVENTS.delete;
  return [
    ...visibilityFunctions(),
    scalar('obj_description', ['oid'], 'text', (oid, context) => comment(oid, undefined, 0, context)),
    scalar('obj_description', ['oid', 'name'], 'text', (oid, catalog, context) => comment(oid, catalog, 0, context)),
    scalar('col_description', ['oid', 'int4'], 'text', (oid, column, context) =>
      comment(oid, 'pg_class', column, context),
    ),
    scalar(
      'shobj_description',
      ['oid', 'name'],
      'text',
      (oid, catalog, context) =>
        sharedComments(sessionOf(context)).find((each) => each.oid === oid && each.catalog === catalog)?.text ?? null,
    ),

    scalar('pg_get_userbyid', ['oid'], 'name', (oid, context) => sessionOf(context).roleName(oid)),

    setOfFor(
      'pg_get_keywords',
      [],
      'record',
      (call) => () =>
        facts.keywords.map(({ word, category, isBareLabel }) =>
          resultRecord(call, [
            word,
            category,
            isBareLabel,
            KEYWORD_CATEGORIES[category],
            isBareLabel ? 'can be bare label' : 'requires AS',
          ]),
        ),
    ),

    setOfFor(
      'pg_options_to_table',
      ['text[]'],
      'record',
      (call) =>
        ({ elements }) =>
          elements.map((option) =>
            resultRecord(
              call,
              splitOption(option ?? '').map((part) => part ?? null),
            ),
          ),
    ),

    scalar('pg_tablespace_location', ['oid'], 'text', (oid) => (oid === 0 || TABLESPACES.has(oid) ? '' : null)),
    scalar('pg_relation_is_updatable', ['regclass', 'bool'], 'int4', (oid, withTriggers, context) =>
      eventsOf(oid, withTriggers, context),
    ),
    scalar(
      'pg_column_is_updatable',
      ['regclass', 'int2', 'bool'],
      'bool',
      (oid, column, withTriggers, context) =>
        column > 0 && (eventsOf(oid, withTriggers, context, column - 1) & changes) === changes,
    ),
    scalar('pg_relation_is_publishable', ['regclass'], 'bool', (oid, context) => {
      const relation = catalogOf(context).findRelation(oid);
      if (!relation) return null;
      return isPlainTable(relation) && relation.persistence === 'permanent';
    }),
    scalar('pg_get_replica_identity_index', ['regclass'], 'regclass', (oid, context) => {
      const catalog = catalogOf(context);
      const isDefault = catalog.find('table', oid)?.replicaIdentity === undefined;
      const index = catalog
        .indexesOf(oid)
        .find(({ isReplicaIdentity, constraint }) =>
          isDefault ? catalog.find('constraint', constraint ?? 0)?.form === 'primaryKey' : isReplicaIdentity,
        );
      return index?.oid ?? null;
    }),
  ];
}

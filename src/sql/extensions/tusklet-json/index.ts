/** The functions of the extension `tusklet_json`. */
import { prune } from '../../../jsonb/edit.ts';
import {
  childAt,
  childCount,
  childValueAt,
  isContainer,
  isObject,
  Kind,
  kindAt,
  stringAt,
} from '../../../jsonb/format.ts';
import { MISSING } from '../../../jsonb/lookup.ts';
import { parseJsonb } from '../../../jsonb/parse.ts';
import { Layout, printJsonb } from '../../../jsonb/print.ts';
import { compileRegex } from '../../../regex/regex.ts';
import { DEFAULT_OPTIONS } from '../../../regex/syntax.ts';
import { present } from '../../../runtime/sql-error.ts';
import type { Task } from '../../../runtime/task.ts';
import { RecordValue, SqlArray } from '../../../types/value.ts';
import { aggregate, type Builtin, scalar, scalarFor, setOf, setOfFor, waiting } from '../../functions/builtin.ts';
import type { ExtensionCode } from '../../functions/extension-code.ts';
import { jsonFamily } from '../../functions/json/index.ts';
import { jsonbRows, jsonRows } from '../../functions/json/records.ts';
import { findDocuments } from './find.ts';
import { TreeAssembler, treeRows } from './tree.ts';

function collectKeys(bytes: Uint8Array, at: number, recursive: boolean, keys: Set<string>): Set<string> {
  const count = isContainer(bytes, at) ? childCount(bytes, at) : 0;
  for (let i = 0; i < count; i++) {
    if (isObject(bytes, at)) keys.add(stringAt(bytes, childAt(bytes, at, i)));
    if (recursive) collectKeys(bytes, childValueAt(bytes, at, i), recursive, keys);
  }
  return keys;
}

function* deleteMatchingKeys(document: Uint8Array, pattern: string): Task<Uint8Array> {
  const regex = compileRegex(pattern, DEFAULT_OPTIONS, 'libc');
  const matching = new Set<string>();
  for (const key of collectKeys(document, 0, true, new Set())) if (yield* regex.test(key)) matching.add(key);
  if (matching.size === 0) return document;
  return prune(document, (_valueAt, keyAt) => keyAt !== MISSING && matching.has(stringAt(document, keyAt)));
}

function toolkit(): Builtin[] {
  return [
    scalar('jsonb_compact', ['jsonb'], 'text', (document) => printJsonb(document, 0, Layout.Compact)),
    setOfFor(
      'jsonb_tree',
      ['jsonb'],
      'record',
      ({ resultType }) =>
        function* (document) {
          for (const row of treeRows(document)) yield new RecordValue(present(resultType.fields), row);
        },
    ),
    aggregate('jsonb_from_tree', ['text[]', 'jsonb?'], 'jsonb', () => () => new TreeAssembler()),
    scalar('jsonb_keys', ['jsonb', 'bool'], 'text[]', (document, recursive) =>
      SqlArray.of([...collectKeys(document, 0, recursive, new Set())]),
    ),
    scalar('jsonb_unquote', ['jsonb'], 'jsonb', (document) =>
      kindAt(document, 0) === Kind.String ? parseJsonb(stringAt(document, 0)) : document,
    ),
    waiting('jsonb_delete_keys', ['jsonb', 'text'], 'jsonb', deleteMatchingKeys),
    setOf('jsonb_find', ['text'], 'jsonb', findDocuments),
  ];
}

/**
 * The spellings that GaussDB has for some JSON functions. Their boolean arguments have no effect, like the one of
 * PostgreSQL's own `json_populate_record`.
 */
function gaussSpellings(): Builtin[] {
  const extractors = jsonFamily.functions().filter(({ name }) => /^jsonb?_extract_path/.test(name));
  return [
    ...extractors.map((builtin) => ({ ...builtin, name: `${builtin.name}_op` })),
    scalarFor('json_to_record', ['json', 'bool'], 'record', (call) => {
      const maker = jsonRows('json_to_record', call);
      return (json, _unused, context) => maker.row(null, json, context);
    }),
    setOfFor('json_to_recordset', ['json?', 'bool?'], 'record', (call) => {
      const maker = jsonRows('json_to_recordset', call);
      return (json, _unused, context) => maker.rows(null, json, context);
    }),
    scalarFor('jsonb_populate_record', ['anyelement?', 'jsonb?', 'bool?'], 'anyelement', (call) => {
      const maker = jsonbRows('jsonb_populate_record', call);
      return (base, document, _unused, context) => maker.row(base, document, context);
    }),
    setOfFor('jsonb_populate_recordset', ['anyelement?', 'jsonb?', 'bool?'], 'anyelement', (call) => {
      const maker = jsonbRows('jsonb_populate_recordset', call);
      return (base, document, _unused, context) => maker.rows(base, document, context);
    }),
  ];
}

const TREE_COLUMNS = [
  'id integer',
  'parent_id integer',
  '"position" integer',
  'key text',
  'path text[]',
  'type text',
  'value jsonb',
  'value_text text',
];

export const extension: ExtensionCode = {
  family: { functions: () => [...toolkit(), ...gaussSpellings()] },
  functions: {
    jsonb_tree: { parameters: ['jsonb', ...TREE_COLUMNS].join(', OUT ') },
    jsonb_from_tree: { parameters: 'path text[], value jsonb' },
    jsonb_keys: { parameters: 'jsonb, recursive boolean DEFAULT false' },
    jsonb_delete_keys: { parameters: 'jsonb, pattern text' },
    json_to_record: { volatility: 'stable' },
    json_to_recordset: { volatility: 'stable' },
    jsonb_populate_record: { volatility: 'stable' },
    jsonb_populate_recordset: { volatility: 'stable' },
  },
};

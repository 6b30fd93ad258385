/** The functions that take values of the `json` type apart. */
import { KIND_NAMES, Kind } from '../../../jsonb/format.ts';
import {
  decodable,
  jsonAsText,
  jsonAtPath,
  jsonElement,
  jsonElements,
  jsonKind,
  jsonMember,
  jsonMembers,
} from '../../../jsonb/json-text.ts';
import { present } from '../../../runtime/sql-error.ts';
import { RecordValue } from '../../../types/value.ts';
import { type Builtin, scalar, setOf, setOfFor } from '../builtin.ts';
import { cannotCall, describeNonArray, requireKind, requireLength, wrongShape } from './shape-errors.ts';

/** Each function comes in two forms: one gives JSON, and the one ending in `_text` gives text. */
function extractors(result: 'json' | 'text'): Builtin[] {
  const suffix = result === 'text' ? '_text' : '';
  const finish = (part: string | null): string | null => (part !== null && result === 'text' ? jsonAsText(part) : part);
  return [
    scalar(`json_object_field${suffix}`, ['json', 'text'], result, (json, key) =>
      finish(jsonMember(decodable(json), key)),
    ),
    scalar(`json_array_element${suffix}`, ['json', 'int4'], result, (json, index) =>
      finish(jsonElement(decodable(json), index)),
    ),
    scalar(`json_extract_path${suffix}`, ['json', 'text[]'], result, (json, { elements }) =>
      elements.includes(null) ? null : finish(jsonAtPath(decodable(json), elements)),
    ),
    setOf(`json_array_elements${suffix}`, ['json'], result, (json) => {
      const kind = jsonKind(json);
      if (kind !== Kind.Array) throw cannotCall(`json_array_elements${suffix}`, describeNonArray(kind));
      return result === 'text' ? jsonElements(decodable(json)).map(jsonAsText) : jsonElements(json);
    }),
    setOfFor(`json_each${suffix}`, ['json'], 'record', ({ resultType }) => (json) => {
      const kind = jsonKind(json);
      if (kind !== Kind.Object)
        throw wrongShape(`cannot deconstruct ${kind === Kind.Array ? 'an array as an object' : 'a scalar'}`);
      return jsonMembers(decodable(json)).map(
        ([key, value]) => new RecordValue(present(resultType.fields), [key, finish(value)]),
      );
    }),
  ];
}

export function jsonAccessFunctions(): Builtin[] {
  return [
    ...extractors('json'),
    ...extractors('text'),
    scalar('json_typeof', ['json'], 'text', (json) => KIND_NAMES[jsonKind(json)]),
    scalar('json_array_length', ['json'], 'int4', (json) => {
      requireLength(jsonKind(json));
      return jsonElements(json).length;
    }),
    setOf('json_object_keys', ['json'], 'text', (json) => {
      requireKind('json_object_keys', jsonKind(json), Kind.Object);
      return jsonMembers(decodable(json)).map(([key]) => key);
    }),
  ];
}

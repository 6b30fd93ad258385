/** `to_char` for numbers, and `to_number`. */
import { toNumber } from '../../../types/numeric/template/input.ts';
import {
  float4ToChar,
  float8ToChar,
  int4ToChar,
  int8ToChar,
  numericToChar,
} from '../../../types/numeric/template/output.ts';
import { NumberTemplate } from '../../../types/numeric/template/template.ts';
import { type Builtin, scalarFor } from '../builtin.ts';

/** Gives each call site a memory of its last template, which is nearly always its only one. */
function withTemplate<T, Result>(
  apply: (value: T, template: NumberTemplate) => Result,
): () => (value: T, text: string) => Result {
  return () => {
    let last = { text: '', template: new NumberTemplate('') };
    return (value, text) => {
      if (text !== last.text) last = { text, template: new NumberTemplate(text) };
      return apply(value, last.template);
    };
  };
}

export function templateFunctions(): Builtin[] {
  return [
    scalarFor('to_char', ['int4', 'text'], 'text', withTemplate(int4ToChar)),
    scalarFor('to_char', ['int8', 'text'], 'text', withTemplate(int8ToChar)),
    scalarFor('to_char', ['float4', 'text'], 'text', withTemplate(float4ToChar)),
    scalarFor('to_char', ['float8', 'text'], 'text', withTemplate(float8ToChar)),
    scalarFor('to_char', ['numeric', 'text'], 'text', withTemplate(numericToChar)),
    scalarFor('to_number', ['text', 'text'], 'numeric', () => {
      const read = withTemplate(toNumber)();
      return (text, template) => (template === '' ? null : read(text, template));
    }),
  ];
}

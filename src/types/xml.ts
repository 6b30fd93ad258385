/** The type `xml`: text that is checked to be well formed, and kept as it was written. */

import { lazy } from '../runtime/lazy.ts';
import { SqlError } from '../runtime/sql-error.ts';
import { decodeBinaryText, encodeBinaryText } from './binary-form.ts';
import type { Codec, ValueContext, XmlForm } from './data-type.ts';

const MAX_DEPTH = 256;
const PREDEFINED_ENTITIES = ['lt', 'gt', 'amp', 'apos', 'quot'];

const patterns = lazy(() => {
  const space = '[ \\t\\r\\n]';
  const first =
    ':A-Z_a-z\\xc0-\\xd6\\xd8-\\xf6\\xf8-\\u02ff\\u0370-\\u037d\\u037f-\\u1fff\\u200c-\\u200d\\u2070-\\u218f' +
    '\\u2c00-\\u2fef\\u3001-\\ud7ff\\uf900-\\ufdcf\\ufdf0-\\ufffd\\ud800-\\udb7f\\udc00-\\udfff';
  const name = `[${first}][${first}\\-.0-9\\xb7\\u0300-\\u036f\\u203f\\u2040]*`;
  const equals = `${space}*=${space}*`;
  const quoted = `(?:"[^"]*"|'[^']*')`;
  const option = (word: string, value: string): string => `${space}+${word}${equals}("${value}"|'${value}')`;
  const options = `${option('version', `[^"']*`)}(?:${option('encoding', `[^"']*`)})?(?:${option('standalone', '(?:yes|no)')})?`;
  const external = `${space}+(?:SYSTEM|PUBLIC${space}+${quoted})${space}+${quoted}`;
  const sticky = (source: string): RegExp => new RegExp(source, 'y');

  return {
    declaration: new RegExp(`^<\\?xml${options}${space}*\\?>`),
    space: sticky(`${space}+`),
    text: sticky('[^<]+'),
    comment: sticky('<!--[^]*?--'),
    instruction: sticky(`<\\?(?![Xx][Mm][Ll](?:${space}|\\?))${name}(?:${space}[^]*?)??\\?>`),
    verbatim: sticky('<!\\[CDATA\\[[^]*?\\]\\]>'),
    doctype: sticky(`<!DOCTYPE${space}*${name}(${external})?${space}*`),
    definition: sticky(`<!(ELEMENT|ATTLIST|ENTITY|NOTATION)${space}+(?:%${space}+)?(${name})`),
    definitionPart: sticky(`[^"'<>]+|${quoted}`),
    startTag: sticky(`<(${name})`),
    attribute: sticky(`${space}+(${name})${equals}("[^<"]*"|'[^<']*')`),
    endTag: sticky(`</(${name})${space}*>`),
    reference: new RegExp(`&(?:(${name});|#([0-9]+|x[0-9a-fA-F]+);)?`, 'g'),
    forbidden: /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u,
  };
});

class Checker {
  position: number;
  private readonly patterns = patterns();
  private readonly entities = new Set(PREDEFINED_ENTITIES);
  /** An external document type is not read, and may define any entity. */
  private knowsAllEntities = true;

  constructor(private readonly source: string) {
    this.position = this.patterns.declaration.exec(source)?.[0].length ?? 0;
  }

  /** On failure, `position` is near the fault. */
  accepts(form: XmlForm): boolean {
    const { patterns, source } = this;
    if (!this.skipsAnnotations()) return false;

    const doctype = this.take(patterns.doctype);
    if (doctype) {
      this.knowsAllEntities = doctype[1] === undefined;
      if (!this.skipsDefinitions() || !this.skipsAnnotations()) return false;
    }

    if (form === 'document' || doctype) {
      if (!this.skipsElement(1) || !this.skipsAnnotations()) return false;
    } else if (!this.skipsContent(0)) {
      return false;
    }
    return this.position === source.length && !patterns.forbidden.test(source);
  }

  private take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.position;
    const found = pattern.exec(this.source);
    if (found) this.position = pattern.lastIndex;
    return found;
  }

  private skips(text: string): boolean {
    const isNext = this.source.startsWith(text, this.position);
    if (isNext) this.position += text.length;
    return isNext;
  }

  /**
   * Skips comments, processing instructions and white space. Like all `skips…` methods, it returns false on bad text.
   */
  private skipsAnnotations(): boolean {
    const { space, instruction, comment } = this.patterns;
    for (;;) {
      if (this.take(space) || this.take(instruction)) continue;
      if (!this.take(comment)) return true;
      if (!this.skips('>')) return false;
    }
  }

  private skipsDefinitions(): boolean {
    const { definition, definitionPart, space } = this.patterns;
    if (!this.skips('[')) return this.skips('>');
    while (this.skipsAnnotations()) {
      const [, kind, name] = this.take(definition) ?? [];
      if (name === undefined) break;
      if (kind === 'ENTITY') this.entities.add(name);
      while (this.take(definitionPart));
      if (!this.skips('>')) return false;
    }
    if (!this.skips(']')) return false;
    this.take(space);
    return this.skips('>');
  }

  private skipsContent(depth: number): boolean {
    const { patterns, source } = this;
    while (this.skipsAnnotations()) {
      if (this.position === source.length || source.startsWith('</', this.position)) return true;
      const text = this.take(patterns.text)?.[0];
      const isValid = text
        ? !text.includes(']]>') && this.resolves(text)
        : this.take(patterns.verbatim) || this.skipsElement(depth + 1);
      if (!isValid) break;
    }
    return false;
  }

  private skipsElement(depth: number): boolean {
    const { startTag, attribute, space, endTag } = this.patterns;
    const name = this.take(startTag)?.[1];
    if (name === undefined || depth > MAX_DEPTH) return false;

    const attributes = new Set<string>();
    for (let found = this.take(attribute); found; found = this.take(attribute)) {
      const [, key = '', value = ''] = found;
      if (attributes.has(key) || !this.resolves(value)) return false;
      attributes.add(key);
    }
    this.take(space);
    return this.skips('/>') || (this.skips('>') && this.skipsContent(depth) && this.take(endTag)?.[1] === name);
  }

  /** Whether each `&` starts a reference to a known entity or an allowed character. */
  private resolves(text: string): boolean {
    const { reference, forbidden } = this.patterns;
    for (const [, entity, digits] of text.matchAll(reference)) {
      const code = Number(`0${digits}`);
      const isKnown = entity
        ? this.entities.has(entity) || !this.knowsAllEntities
        : code <= 0x10ffff && !forbidden.test(String.fromCodePoint(code));
      if (!isKnown) return false;
    }
    return true;
  }
}

export function isWellFormed(text: string, form: XmlForm): boolean {
  return new Checker(text).accepts(form);
}

export function parseXml(text: string, context: ValueContext): string {
  const form = context.format.xmlForm;
  const checker = new Checker(text);
  if (checker.accepts(form)) return text;
  const line = text.slice(0, checker.position).split('\n').length;
  throw new SqlError(`invalid_xml_${form}`, `invalid XML ${form}`, { detail: `line ${line}: not well formed` });
}

/** Prints a value. Its declaration loses the encoding, and is dropped if it then says nothing beyond version 1.0. */
function formatXml(text: string): string {
  const [whole = '', quotedVersion = '"1.0"', , standalone] = patterns().declaration.exec(text) ?? [];
  const version = quotedVersion.slice(1, -1);
  const rest = text.slice(whole.length);
  if (version === '1.0' && !standalone) return rest.replace(/^\n/, '');
  return `<?xml version="${version}"${standalone ? ` standalone="${standalone.slice(1, -1)}"` : ''}?>${rest}`;
}

export const xmlCodec: Codec<string> = {
  parse: (text, _typmod, context) => parseXml(text, context),
  format: formatXml,
  decode: (bytes, _typmod, context) => parseXml(decodeBinaryText(bytes, context), context),
  encode: (value, context) => encodeBinaryText(formatXml(value), context),
  dependsOnContext: true,
};

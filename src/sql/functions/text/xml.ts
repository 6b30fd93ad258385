/** The casts of xml, and the tests of whether a text is well-formed. */

import { isWellFormed, parseXml } from '../../../types/xml.ts';
import { type Builtin, scalar } from '../builtin.ts';

export function xmlFunctions(): Builtin[] {
  return [
    scalar('xml', ['text'], 'xml', parseXml),
    scalar('text', ['xml'], 'text', (value) => value),
    scalar('xml_is_well_formed', ['text'], 'bool', (text, context) => isWellFormed(text, context.format.xmlForm)),
    scalar('xml_is_well_formed_content', ['text'], 'bool', (text) => isWellFormed(text, 'content')),
    scalar('xml_is_well_formed_document', ['text'], 'bool', (text) => isWellFormed(text, 'document')),
  ];
}

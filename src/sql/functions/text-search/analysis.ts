/** From plain text to vectors and queries, by way of a configuration. */
import { SQLSTATES } from '../../../runtime/sqlstates.ts';
import type { AnalyzedToken } from '../../../text-search/headline.ts';
import { connect, type QueryNode } from '../../../text-search/query.ts';
import { fragmentOf, type Normalizer } from '../../../text-search/query-input.ts';
import { tokenize } from '../../../text-search/tokens.ts';
import { MAX_PLACE, MAX_POSITIONS, MAX_WORD_BYTES, type TsVector, VectorBuilder } from '../../../text-search/vector.ts';
import type { CallContext } from '../call-context.ts';
import { type Configuration, lexizeWith } from './configurations.ts';

/** Splits a text into tokens and finds the lexeme of each. The places of the words are counted on from `start`. */
export function analyze(configuration: Configuration, text: string, context: CallContext, start = 0): AnalyzedToken[] {
  const tokens: AnalyzedToken[] = [];
  let place = start;
  for (const { type, text: word } of tokenize(text)) {
    if (word.length * 3 > MAX_WORD_BYTES && Buffer.byteLength(word) > MAX_WORD_BYTES) {
      context.notice({
        severity: 'NOTICE',
        code: SQLSTATES.program_limit_exceeded,
        message: 'word is too long to be indexed',
        detail: `Words longer than ${MAX_WORD_BYTES} characters are ignored.`,
      });
      continue;
    }

    const dictionaries = configuration.get(type);
    const lexeme = dictionaries ? lexizeWith(dictionaries, word) : null;
    if (lexeme !== null) place++;
    tokens.push({ type, text: word, lexeme: lexeme ?? undefined, place: Math.min(place, MAX_PLACE) });
  }
  return tokens;
}

/** A place is left free after each text that has a lexeme, so that no phrase runs from one into the next. */
export function vectorOfTexts(
  configuration: Configuration,
  texts: readonly string[],
  context: CallContext,
  gap = 1,
): TsVector {
  const builder = new VectorBuilder();
  let start = 0;
  for (const text of texts) {
    const tokens = analyze(configuration, text, context, start);
    for (const { lexeme, place } of tokens) if (lexeme !== undefined) builder.add(lexeme, [place]);

    const lastPlace = tokens.at(-1)?.place ?? start;
    const hasLexeme = tokens.some(({ lexeme }) => lexeme !== undefined);
    start = hasLexeme ? lastPlace + gap : lastPlace;
  }
  return builder.finish(MAX_POSITIONS - 1);
}

/** An operand that has several words becomes all of them, joined by `kind`. */
export function normalizer(configuration: Configuration, kind: 'and' | 'phrase', context: CallContext): Normalizer {
  return (operand) => {
    let node: QueryNode | undefined;
    let previous = 0;
    for (const { lexeme, place } of analyze(configuration, operand.word, context)) {
      if (lexeme === undefined) continue;
      node = connect(kind, node, { ...operand, word: lexeme }, kind === 'phrase' ? place - previous : 0);
      previous = place;
    }
    return fragmentOf(node);
  };
}

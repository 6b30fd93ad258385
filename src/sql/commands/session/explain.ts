import type { Commands } from '../command.ts';

export const explainCommands = (): Commands => ({});

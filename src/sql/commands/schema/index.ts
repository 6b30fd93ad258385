import type { Commands } from '../command.ts';

export const schemaCommands = (): Commands => ({});

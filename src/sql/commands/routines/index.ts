import type { Commands } from '../command.ts';

export const routineCommands = (): Commands => ({});

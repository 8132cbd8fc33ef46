import { sha512Source } from './sha512.js';

/** AssemblyScript that is unrolled or computed by a script, by its name under assembly/generated/. */
export const generatedSources: Record<string, () => string> = {
  sha512: sha512Source,
};

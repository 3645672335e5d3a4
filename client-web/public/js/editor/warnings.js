// An edit's answer may warn of what that edit did, among the warnings that the scene keeps.

/** @import {Edited} from '../types.js' */
import { sentence } from '../format.js';
import { getScene } from '../server/api.js';
import { bullets, notify } from '../shell/notices.js';
import { scene } from '../state.js';

/**
 * Shows the warnings that are about the edit alone, and gives the answer without them.
 * @param {Edited} answer
 * @param {Set<string>} shown Those that this step has shown already. It grows.
 * @returns {Promise<Edited>}
 */
export async function takeEditWarnings(answer, shown) {
  const unknown = answer.warnings.filter((line) => !shown.has(line) && !scene.get()?.warnings.includes(line));
  if (unknown.length > 0) {
    // Only the stored summary tells the two kinds apart. The edit has been made even if that cannot be fetched.
    const stored = await getScene(answer.id).catch(() => undefined);
    const passing = unknown.filter((line) => !stored?.warnings.includes(line));
    for (const line of passing) shown.add(line);
    if (passing.length > 0) notify('warning', 'This edit has a side effect', bullets(passing.map(sentence)));
  }
  return { ...answer, warnings: answer.warnings.filter((line) => !shown.has(line)) };
}

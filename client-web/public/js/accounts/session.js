// Who is using the page, and what they may do. The server decides; this only keeps the page from offering the rest.

/** @import {Scene, Schemas} from '../types.js' */
import { Cell } from '../cell.js';
import { getJson, sendOnce } from '../server/api.js';

export const session = new Cell(/** @type {Schemas['Session']} */ ({ accounts: false, storage_bytes: 0 }));

/** Somebody who has not signed in where others have to. They can view a scene that is shared by link, and no more. */
export const isGuest = () => session.get().accounts && !session.get().user;

/** Without accounts, everybody may do what a teacher may. */
export const isTeacher = () => !session.get().accounts || session.get().user?.role === 'teacher';

/** @param {{owner?: Schemas['Owner']}} thing A scene or a job. */
export const isMine = ({ owner }) => !session.get().accounts || (!isGuest() && owner?.id === session.get().user?.id);

/** @param {Scene | null} scene Whether the user may rename, share or delete it, and save a view or a shader in it. */
export const mayChange = (scene) => !!scene && !scene.builtin && (isTeacher() || isMine(scene));

/** @param {Scene | null} scene Somebody else's. A built-in scene is not, since editing it makes a copy. */
export const isReadOnly = (scene) => !!scene && !scene.builtin && !mayChange(scene);

/** @param {string} token Or a whole link. A refusal is not tried again, since failures count against the address. */
export async function signIn(token) {
  session.set(await (await sendOnce('POST', 'session', { token })).json());
}

export async function refreshSession() {
  const latest = await getJson('session');
  if (JSON.stringify(latest) !== JSON.stringify(session.get())) session.set(latest);
}

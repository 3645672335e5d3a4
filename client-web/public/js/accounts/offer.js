import { button } from '../dom.js';
import { attempt } from '../shell/notices.js';

async function offerSignIn() {
  const reason = 'With an account you can copy this scene, edit it and upload your own.';
  await (await import('./screen.js')).showSignIn({ reason });
}

/** For a guest, who may also go on without. */
export const signInButton = () => button('Sign in', () => attempt('You could not be signed in', offerSignIn), 'user');

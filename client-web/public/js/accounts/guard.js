// Notices when the user is signed out, or is no longer who the page was made for.

import { coalesced, watch } from '../cell.js';
import { denial } from '../server/api.js';
import { isGuest, refreshSession, session } from './session.js';

/**
 * @param {() => Promise<boolean>} admitsGuests
 * @param {(reason: string) => Promise<void>} demandSignIn Covers the page until the user has signed in.
 */
export function guard(admitsGuests, demandSignIn) {
  const { user } = session.get();
  // All that the page holds was fetched for one user in one role. Whoever comes back as the same keeps their work.
  watch([session], () => {
    const now = session.get().user;
    if (now && (now.id !== user?.id || now.role !== user.role)) location.reload();
  });

  const check = coalesced(async () => {
    await refreshSession();
    if (!isGuest() || (!user && (await admitsGuests()))) return;
    await demandSignIn(
      user ? 'You have been signed out, or your link was revoked.' : 'This scene is not shared by link any more.',
    );
    document.querySelectorAll('.notice.error').forEach((outdated) => outdated.remove());
  });
  // A lost connection is the stream's to report.
  const checkQuietly = () => check().catch(() => {});
  denial.watchers.add(checkQuietly);
  // Another tab may have signed in or out, and it has the same cookie.
  document.addEventListener('visibilitychange', () => document.hidden || checkQuietly());
}

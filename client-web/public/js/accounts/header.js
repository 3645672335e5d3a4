// The account's place in the top bar.

import { watch } from '../cell.js';
import { button, byId, loadStyles } from '../dom.js';
import { attempt } from '../shell/notices.js';
import { showAccount } from './menu.js';
import { signInButton } from './offer.js';
import { session } from './session.js';

export async function addAccountButton() {
  await loadStyles('css/accounts.css');
  const isSignedIn = Boolean(session.get().user);
  const account = isSignedIn
    ? button('Account', () => attempt('Your account could not be shown', showAccount), 'user')
    : signInButton();
  account.id = 'account';
  byId('actions').append(account);
  watch([session], () => {
    const { user } = session.get();
    if (!user || !account.lastChild) return;
    account.lastChild.textContent = account.title = user.name;
    account.ariaLabel = `Account: ${user.name}`;
  });
}

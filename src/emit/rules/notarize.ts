/** `T/notarize`. */

import { quote } from '../../base/shell.js';
import type { Notarization } from '../../graph/model.js';
import type { NotarizeJob } from '../../steps/notarize-await.js';
import type { Scope } from '../scope.js';
import type { Product } from './resources.js';

/** Returns the file that is built once Apple has accepted the product. */
export function addNotarization(scope: Scope, { appleId, password, span }: Notarization, product: Product): string {
  const directory = scope.own('Notarized');
  const accepted = `${directory}/accepted`;
  const job: NotarizeJob = {
    product: product.product,
    isBundle: product.bundle !== undefined,
    signed: product.signed.at(-1) ?? product.product,
    directory,
    accepted,
    appleId,
    password,
    teamId: scope.text('NOTARIZE_TEAM_ID') ?? /\((\w+)\)$/.exec(scope.text('CS_IDENTITY') ?? '')?.[1],
  };
  const refusal = `rave: cannot notarize ${scope.variant.label}: that needs macOS, and this build is for Linux`;
  scope.add({
    description: `Notarize ${scope.variant.label}`,
    ...(scope.settings.platform.isApple
      ? scope.helper('notarize_await', accepted, job)
      : { command: `printf '%s\\n' ${quote(refusal)} >&2; exit 1` }),
    outputs: [accepted],
    inputs: [...product.signed, ...scope.filesOf(scope.main, 'NOTARIZE_TEAM_ID')],
    byproducts: [directory],
    // It takes minutes, so its progress is shown as it comes.
    terminal: true,
    amends: true,
    origin: span,
  });
  return accepted;
}

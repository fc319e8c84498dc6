/** Keeps passwords out of whatever is shown. */

const URL_PASSWORD = /(:\/\/[^\s/:@]*:)[^\s/]+@/g;

export function redact(text: string, secrets: readonly string[]): string {
  const masked = text.replace(URL_PASSWORD, '$1********@');
  return secrets.reduce((shown, secret) => shown.replaceAll(secret, '********'), masked);
}

/** What a client is to install. */

/** `to` is from the prefix. `from` is a file or a bundle, `link` is a link's target, and `text` is a file's content. */
export type InstallItem = { readonly to: string } & (
  { readonly from: string } | { readonly link: string } | { readonly text: string }
);

/** What a source defines and uses, as far as its tokens show. It needs to be right only for ordinary code. */

export interface Symbols {
  /** The functions and initialised variables that other files can use. */
  readonly defined: ReadonlySet<string>;
  /** What else it is needed for: the classes that it defines members of, and variables with no initialiser. */
  readonly provided: ReadonlySet<string>;
  /** The functions, variables and classes from elsewhere that it may use. */
  readonly used: ReadonlySet<string>;
  /** What it calls and does not define. */
  readonly called: ReadonlySet<string>;
  /** The functions and variables that it declares, where those of the system's headers do not count. */
  readonly declared: ReadonlySet<string>;
}

const TOKEN = /R"([^\s(]{0,16})\([^]*?\)\1"|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.){1,8}'|\d[\w.']*|\w+|::|->|\S/g;
const NAME = /^[A-Za-z_]\w*$/;
const PRIVATE = new Set(['static', 'inline', '__inline', '__inline__', 'template', 'constexpr', 'typedef', 'using']);
const DECORATIONS = new Set(['__attribute__', '__declspec', 'alignas', '_Alignas', 'decltype', '__asm__']);

/** The index after the bracket that closes the one at `start`. */
function endOf(tokens: readonly string[], start: number, open: string, close: string): number {
  let depth = 0;
  for (let at = start; at < tokens.length; at++) {
    if (tokens[at] === open) depth++;
    else if (tokens[at] === close && --depth === 0) return at + 1;
  }
  return tokens.length;
}

/** Where the name stands in what a declaration starts with. */
function nameIndex(head: readonly string[]): number {
  const end = head.findIndex((token) => '([='.includes(token));
  if (end < 0) return head.length - 1;
  // As in `int (name)(void)` and `int (*name)(void)`.
  const close = head[end] === '(' ? head.indexOf(')', end) : -1;
  return close > 0 && close <= end + 3 && head[close + 1] === '(' ? close - 1 : end - 1;
}

/** As in `int count;`, but not `struct node;`, or the `a, *b;` that ends a typedef. */
function isPlainVariable(head: readonly string[]): boolean {
  const least = /^(?:struct|class|union|enum)$/.test(head[0] ?? '') ? 3 : 2;
  return (
    head.length >= least &&
    head[1] !== ',' &&
    !head.some((token) => PRIVATE.has(token) || /^(?:extern|[(=])$/.test(token))
  );
}

/** Whether a `<` after this start of a declaration opens a template's arguments. */
function isTemplateName(head: readonly string[]): boolean {
  return NAME.test(head.at(-1) ?? '') && !head.some((token) => /^(?:operator|[(=])$/.test(token));
}

export function symbolsOf(code: string, isCxx: boolean): Symbols {
  const tokens: readonly string[] = code.replace(/^[ \t]*#(?:.*\\\r?\n)*.*/gm, '').match(TOKEN) ?? [];
  const defined = new Set<string>();
  const provided = new Set<string>();
  const used = new Set<string>();
  const called = new Set<string>();
  const local = new Set<string>();
  const declared = new Set<string>();
  const scopes: ('named' | 'unnamed' | 'extern')[] = [];
  let head: string[] = [];
  /** An old-style definition has declarations, with their semicolons, between its head and its body. */
  let lastFunction: string[] = [];

  const define = (declaration: readonly string[]): void => {
    const index = nameIndex(declaration);
    const name = declaration[index] ?? '';
    // A `::` further back is the result type's, as in `std::string name()`.
    const owner = /^(?:~|operator)$/.test(declaration[index - 1] ?? '') ? index - 2 : index - 1;
    local.add(name);
    if (scopes.includes('unnamed') || declaration.slice(0, index).some((token) => PRIVATE.has(token))) return;
    if (owner > 0 && declaration[owner] === '::') provided.add(declaration[owner - 1] ?? '');
    else if (NAME.test(name) && !(name === 'main' && scopes.includes('named'))) defined.add(name);
  };
  const use = (start: number, end: number): void => {
    for (let at = start; at < end; at++) {
      const token = tokens[at] ?? '';
      if (!NAME.test(token)) continue;
      used.add(token);
      if (tokens[at + 1] === '(' && tokens[at - 1] !== '.' && tokens[at - 1] !== '->') called.add(token);
    }
  };

  for (let at = 0; at < tokens.length;) {
    const token = tokens[at++] ?? '';
    if (DECORATIONS.has(token) && tokens[at] === '(') {
      at = endOf(tokens, at, '(', ')');
    } else if (token === '}') {
      scopes.pop();
      head = [];
    } else if (token === ';') {
      if (head.includes('(') && head.at(-1) !== ')' && head[head.indexOf('(') + 1] !== '*') lastFunction = head;
      if (head.includes('(') || head.includes('extern')) declared.add(head[nameIndex(head)] ?? '');
      // As in `std::string name("x");`.
      const isConstructed = isCxx && /^["\d]/.test(head[head.indexOf('(') + 1] ?? '') && !head.includes('=');
      if (isConstructed && head.indexOf('(') > 1) define(head);
      if (isPlainVariable(head)) provided.add(head[nameIndex(head)] ?? '');
      if (head.includes('=') && !head.slice(0, head.indexOf('=')).includes('(')) {
        define(head);
        use(at - 1 - head.length + head.indexOf('='), at);
      }
      head = [];
    } else if (isCxx && token === '<' && isTemplateName(head)) {
      // Its arguments may have the brackets that we look for, as those of `std::function<int(int)>` do.
      at = endOf(tokens, at - 1, '<', '>');
    } else if (token !== '{') {
      head.push(token);
    } else if (head.includes('namespace') || (head[0] === 'extern' && head.length === 2) || head.join() === 'export') {
      scopes.push(!head.includes('namespace') ? 'extern' : head.at(-1) === 'namespace' ? 'unnamed' : 'named');
      head = [];
    } else {
      if (head.length === 0) define(lastFunction);
      else if (head.includes('(') || head.includes('=')) define(head);
      // As in `std::string name{"x"};`.
      else if (!/^(?:struct|class|union|enum)$/.test(head[0] ?? '') && isPlainVariable(head))
        provided.add(head.at(-1) ?? '');
      use(at - head.length, (at = endOf(tokens, at - 1, '{', '}')));
      head = [];
    }
  }
  // Any other name is a local variable or a member, unless it is a class.
  const isForeign = (name: string): boolean => !local.has(name) && (declared.has(name) || called.has(name) || isCxx);
  return {
    defined,
    provided,
    declared,
    used: new Set([...used].filter(isForeign)),
    called: new Set([...called].filter(isForeign)),
  };
}

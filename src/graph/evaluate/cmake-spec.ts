/** A SPEC that names a CMake target, as in `Qt6::Widgets >= 6.2` or `gtest::main from GTest`. */

export interface CMakeSpec {
  readonly target: string;
  readonly name: string;
  readonly operator: string | undefined;
  readonly version: string;
}

const SPEC = /^\s*(([\w.+-]+)(?:::[\w.+-]+)+)(?:\s*(==?|!=|[<>]=?)\s*(\d+(?:\.\d+)*))?(?:\s+from\s+(\w[\w.+-]*))?\s*$/;

export function isCMakeSpec(spec: string): boolean {
  return spec.includes('::');
}

export function parseCMakeSpec(spec: string): CMakeSpec | undefined {
  const [, target, namespace = '', operator, version = '', from] = SPEC.exec(spec) ?? [];
  return target === undefined ? undefined : { target, name: from ?? namespace, operator, version };
}

/** Why a package of this version will not do, if it will not. As for CMake, what follows the numbers does not count. */
export function versionProblem({ name, operator, version }: CMakeSpec, found: string | undefined): string | undefined {
  if (operator === undefined) return undefined;
  const numbers = /^\d+(?:\.\d+)*/.exec(found ?? '')?.[0];
  if (numbers === undefined) return `${name} does not say which version it is`;
  const [has = [], wanted = []] = [numbers, version].map((each) => each.split('.').map(Number));
  const order = [...has, ...wanted].map((_, at) => (has[at] ?? 0) - (wanted[at] ?? 0)).find(Boolean) ?? 0;
  const relation = order === 0 ? '=' : order < 0 ? '<' : '>';
  const holds = operator === '!=' ? relation !== '=' : operator.includes(relation);
  return holds ? undefined : `the version of ${name} is ${found}`;
}

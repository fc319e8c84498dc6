/** Stops on a Node that `engines` does not admit. It runs before all else, so it uses nothing that an old Node lacks. */

/** Put in by the build, from package.json: `^MAJOR.MINOR` and `>=MAJOR.MINOR`, joined by `||`. */
declare const ENGINES: string;

const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);

function admits(part: string): boolean {
  const [leastMajor = 0, leastMinor = 0] = part.replace(/^\D+/, '').split('.').map(Number);
  return major === leastMajor ? minor >= leastMinor : major > leastMajor && part.startsWith('>=');
}

if (!ENGINES.split(' || ').some(admits)) {
  const wanted = ENGINES.replace(/\^((\d+)\.\d+) \|\|/g, '$1 or a later $2, or').replace(/>=(.*)/, '$1 or later');
  process.stderr.write(`rave: error: ${process.execPath} is Node ${process.versions.node}; install ${wanted}\n`);
  process.exit(1);
}

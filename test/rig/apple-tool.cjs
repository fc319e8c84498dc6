// One of Apple's programs: it records its arguments, and answers as Apple documents.
const fs = require('node:fs');

const [scratch, tool, ...args] = process.argv.slice(2);
fs.appendFileSync(`${scratch}/calls`, `${JSON.stringify([tool, ...args])}\n`);
const ID = '2efe2717-52ef-43a5-96dc-0797e4ca1041';
const subject = args.at(-1);

/** The next planned answer. The last one repeats. */
function next(kind, usual) {
  const answers = JSON.parse(fs.readFileSync(`${scratch}/answers.json`, 'utf8'));
  const answer = answers[kind]?.length > 1 ? answers[kind].shift() : (answers[kind]?.[0] ?? usual);
  fs.writeFileSync(`${scratch}/answers.new`, JSON.stringify(answers));
  fs.renameSync(`${scratch}/answers.new`, `${scratch}/answers.json`);
  return answer;
}

function fail(message, code = 1) {
  console.error(message);
  process.exit(code);
}

const tools = {
  codesign() {
    const isBundle = fs.statSync(subject).isDirectory();
    const seal = `${subject}/Contents/_CodeSignature/CodeResources`;
    if (isBundle && fs.existsSync(seal) && !args.includes('--force')) fail(`${subject}: is already signed`);
    if (!isBundle) return fs.appendFileSync(subject, 'signature');
    fs.mkdirSync(`${subject}/Contents/_CodeSignature`, { recursive: true });
    fs.writeFileSync(seal, fs.readdirSync(subject, { recursive: true }).sort().join('\n'));
  },
  notarytool() {
    const answer = next(args[0], 'Accepted');
    if (answer === 'network') fail('Error: HTTPError(statusCode: nil, error: The network connection was lost.)');
    if (answer === 'denied') fail(`Error: HTTP status code: 401. Invalid credentials in: ${args.join(' ')}`);
    if (args[0] === 'submit')
      console.log(JSON.stringify({ id: ID, message: 'Successfully uploaded file', path: args[1] }));
    if (args[0] === 'info')
      console.log(JSON.stringify({ id: ID, status: answer, message: 'Successfully received submission info' }));
    if (args[0] === 'log')
      console.log(
        JSON.stringify({ jobId: ID, issues: [{ message: 'The signature does not include a secure timestamp.' }] }),
      );
  },
  stapler() {
    if (next('staple', 'done') === 'late') fail('CloudKit query failed due to "Record not found".', 65);
    fs.writeFileSync(`${subject}/Contents/CodeResources`, 'ticket');
  },
  ibtool: () => fs.writeFileSync(args[1], 'nib'),
  actool: () =>
    fs.writeFileSync(`${args[1]}/Assets.car`, fs.readdirSync(subject, { recursive: true }).sort().join(' ')),
  ditto: () => fs.writeFileSync(subject, 'zip'),
  open() {},
  osascript: () => process.kill(Number(fs.readFileSync(`${scratch}/application.pid`, 'utf8'))),
};
tools[tool]();

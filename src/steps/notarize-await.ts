/** Zips a product, submits it to Apple, waits for the answer, and staples the ticket. */

import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { baseName } from '../base/paths.js';
import { redact } from '../base/secrets.js';
import { UserError } from '../base/user-error.js';
import { readIfThere, remove, replaceFile } from '../system/files.js';

export interface NotarizeJob {
  readonly product: string;
  readonly isBundle: boolean;
  /** Its timestamp tells one signing from the next. */
  readonly signed: string;
  readonly directory: string;
  readonly accepted: string;
  readonly appleId: string;
  readonly password: string;
  readonly teamId: string | undefined;
}

/** The first pause between tries. Each is twice the last, up to 30 times this. */
const PAUSE_MS = Number(process.env.RAVE_NOTARIZE_PAUSE_MS) || 1000;
const TRIES = { upload: 3, network: 8, staple: 14, answer: 480 };

interface Reply {
  readonly ok: boolean;
  readonly output: string;
  readonly id?: string | undefined;
  readonly status?: string | undefined;
}

function pause(attempt: number): Promise<void> {
  return sleep(PAUSE_MS * Math.min(2 ** (attempt - 1), 30));
}

function textField(json: string | undefined, name: string): string | undefined {
  try {
    const field = (JSON.parse(json ?? '') as Record<string, unknown>)[name];
    return typeof field === 'string' ? field : undefined;
  } catch {
    return undefined;
  }
}

function credentialsOf({ appleId, password, teamId }: NotarizeJob): { args: string[]; secrets: string[] } {
  if (password.startsWith('@keychain:'))
    return { args: ['--keychain-profile', password.slice('@keychain:'.length)], secrets: [] };
  const variable = password.startsWith('@env:') ? password.slice('@env:'.length) : undefined;
  const secret = variable === undefined ? password : process.env[variable];
  if (!secret)
    throw new UserError(
      variable
        ? `cannot notarize: ${variable} is not set in the environment`
        : 'cannot notarize: the password is empty',
    );
  if (!teamId) throw new UserError("cannot notarize: set NOTARIZE_TEAM_ID, or end CS_IDENTITY with '(TEAM_ID)'");
  return { args: ['--apple-id', appleId, '--password', secret, '--team-id', teamId], secrets: [secret] };
}

class Notary {
  private readonly credentials;
  private readonly record: string;

  constructor(private readonly job: NotarizeJob) {
    this.credentials = credentialsOf(job);
    this.record = `${job.directory}/submission.json`;
  }

  async notarize(): Promise<void> {
    const { product, isBundle, accepted } = this.job;
    remove(accepted);
    const id = await this.submission();
    const status = await this.verdict(id);
    if (status !== 'Accepted') {
      const log = await this.run('xcrun', ['notarytool', 'log', id, ...this.credentials.args]);
      remove(this.record);
      throw new UserError(`Apple refused ${baseName(product)}: ${status}\n${log.output}`);
    }
    console.log(`Apple accepted ${baseName(product)}`);
    // The ticket can take a minute or two to reach the servers that stapler asks.
    if (isBundle) await this.insist('stapling', TRIES.staple, () => this.run('xcrun', ['stapler', 'staple', product]));
    fs.writeFileSync(accepted, `${id}\n`);
  }

  /** The submission of this very signature: the one that an interrupted run made, or else a new one. */
  private async submission(): Promise<string> {
    const { product, signed, directory } = this.job;
    const signing = String(fs.statSync(signed, { bigint: true }).mtimeNs);
    const record = readIfThere(this.record)?.toString();
    const earlier = textField(record, 'signing') === signing ? textField(record, 'id') : undefined;
    if (earlier) {
      console.log(`Resuming submission ${earlier}`);
      return earlier;
    }
    const archive = `${directory}/${baseName(product)}.zip`;
    remove(archive);
    await this.insist('zipping', 1, () => this.run('ditto', ['-c', '-k', '--keepParent', product, archive]));
    const { id = '' } = await this.insist('uploading', TRIES.upload, () => this.ask('submit', archive, 'id'));
    replaceFile(this.record, JSON.stringify({ version: 1, id, signing }));
    console.log(`Submitted as ${id}; waiting for Apple`);
    return id;
  }

  private async verdict(id: string): Promise<string> {
    for (let attempt = 1; attempt <= TRIES.answer; attempt++) {
      const { status = '' } = await this.insist('asking Apple', TRIES.network, () => this.ask('info', id, 'status'));
      if (status !== 'In Progress') return status;
      await pause(attempt);
    }
    throw new UserError(`Apple has not answered yet; build again to go on waiting for ${id}`);
  }

  private async insist(what: string, tries: number, attempt: () => Promise<Reply>): Promise<Reply> {
    for (let count = 1; ; count++) {
      const reply = await attempt();
      if (reply.ok) return reply;
      // Trying a wrong password again only gets the account locked.
      const isHopeless = /status code: 40[13]|No Keychain password item|ENOENT/i.test(reply.output);
      if (count >= tries || isHopeless) throw new UserError(`${what} failed:\n${reply.output}`);
      await pause(count);
    }
  }

  /** The exit code says nothing about the verdict, so a reply counts if it has the field. */
  private async ask(verb: string, subject: string, field: 'id' | 'status'): Promise<Reply> {
    const reply = await this.run('xcrun', [
      'notarytool',
      verb,
      subject,
      ...this.credentials.args,
      '--output-format',
      'json',
    ]);
    return { ...reply, ok: reply[field] !== undefined };
  }

  private async run(program: string, args: readonly string[]): Promise<Reply> {
    const { failed, all, stdout, code } = await execa(program, args, { all: true, reject: false, stdin: 'ignore' });
    const output = redact(code ? `cannot run ${program}: ${code}` : all, this.credentials.secrets);
    return { ok: !failed, output, id: textField(stdout, 'id'), status: textField(stdout, 'status') };
  }
}

export function notarizeAwait(job: NotarizeJob): Promise<void> {
  return new Notary(job).notarize();
}

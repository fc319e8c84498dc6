/** The hash by which ninja's log knows a command. A wrong one would only make plain ninja run the step again. */

import type { Command } from './commands.js';

const low = (number: bigint): bigint => BigInt.asUintN(64, number);

/** MurmurHash64A, with ninja's seed. */
function murmur(bytes: Buffer): bigint {
  const factor = 0xc6a4a7935bd1e995n;
  const whole = bytes.length - (bytes.length % 8);
  let hash = 0xdecafbaddecafbadn ^ low(BigInt(bytes.length) * factor);
  for (let at = 0; at < whole; at += 8) {
    const word = low(bytes.readBigUInt64LE(at) * factor);
    hash = low((hash ^ low((word ^ (word >> 47n)) * factor)) * factor);
  }
  if (whole < bytes.length) hash = low((hash ^ Buffer.concat([bytes.subarray(whole)], 8).readBigUInt64LE()) * factor);
  hash = low((hash ^ (hash >> 47n)) * factor);
  return hash ^ (hash >> 47n);
}

const SECRETS = [0x2d358dccaa6c78a5n, 0x8bb84b93962eacc9n, 0x4b33a62ed433d4a3n] as const;

function mix(a: bigint, b: bigint): bigint {
  const product = a * b;
  return low(product) ^ (product >> 64n);
}

/** The first version of rapidhash, for more than 16 bytes, which any command has. */
function rapid(bytes: Buffer): bigint {
  const [first, second, third] = SECRETS;
  const length = BigInt(bytes.length);
  const word = (at: number): bigint => bytes.readBigUInt64LE(at);
  let seed = 0xbdd89aa982704029n;
  seed ^= mix(seed ^ first, second) ^ length;
  let at = 0;
  if (bytes.length > 48) {
    let lanes = [seed, seed, seed];
    for (; bytes.length - at >= 48; at += 48)
      lanes = SECRETS.map((secret, lane) =>
        mix(word(at + lane * 16) ^ secret, word(at + lane * 16 + 8) ^ (lanes[lane] ?? 0n)),
      );
    seed = lanes.reduce((a, b) => a ^ b);
  }
  if (bytes.length - at > 16) seed = mix(word(at) ^ third, word(at + 8) ^ seed ^ second);
  if (bytes.length - at > 32) seed = mix(word(at + 16) ^ third, word(at + 24) ^ seed);
  const product = (word(bytes.length - 16) ^ second) * (word(bytes.length - 8) ^ seed);
  return mix(low(product) ^ first ^ length, (product >> 64n) ^ second);
}

/** Version 7 of the log is that of ninja 1.13. */
export function hashOf({ text, response }: Command, logVersion: number): string {
  const bytes = Buffer.from(response ? `${text};rspfile=${response}` : text);
  return (logVersion < 7 ? murmur : rapid)(bytes).toString(16);
}

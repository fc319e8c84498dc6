/** Bytes to text and back, for files as editors save them. */

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'latin1';

export interface DecodedText {
  /** Without its byte-order mark. Bytes that are not valid in the encoding read as U+FFFD. */
  readonly text: string;
  readonly encoding: Encoding;
  readonly hasMark: boolean;
}

const BYTE_ORDER_MARK = '\ufeff';
export const UNDECODABLE = '\ufffd';

function detectEncoding(bytes: Buffer): Encoding {
  const [first, second] = bytes;
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  // With no mark, UTF-16 shows in the zero half of its ASCII characters.
  const zero = bytes.subarray(0, 256).indexOf(0);
  if (zero >= 0 && bytes.length % 2 === 0 && (bytes[zero + 2] === 0 || bytes.length === 2)) {
    return zero % 2 === 1 ? 'utf-16le' : 'utf-16be';
  }
  const declaresLatin1 = /^<\?xml[^>]*encoding=["'](?:iso-8859-1|latin-?1|windows-1252)/i;
  return first === 0x3c && declaresLatin1.test(bytes.toString('latin1', 0, 100)) ? 'latin1' : 'utf-8';
}

export function decodeText(bytes: Buffer): DecodedText {
  const encoding = detectEncoding(bytes);
  const text =
    encoding === 'utf-16be'
      ? Buffer.from(bytes.subarray(0, bytes.length & ~1))
          .swap16()
          .toString('utf16le')
      : bytes.toString(encoding);
  const hasMark = text.startsWith(BYTE_ORDER_MARK);
  return { text: hasMark ? text.slice(1) : text, encoding, hasMark };
}

export function encodeText({ text, encoding, hasMark }: DecodedText): Buffer {
  const whole = hasMark ? BYTE_ORDER_MARK + text : text;
  return encoding === 'utf-16be' ? Buffer.from(whole, 'utf16le').swap16() : Buffer.from(whole, encoding);
}

export function splitLines(text: string): string[] {
  return text.split(/\r\n|[\r\n]/);
}

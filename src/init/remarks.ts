/** What was left out or could not be worked out. Files with the same reason are told together. */

import { addTo } from '../base/lists.js';

const MOST_NAMED = 4;

export function firstFew(files: readonly string[]): string {
  if (files.length <= MOST_NAMED + 1) return files.join(', ');
  return `${files.slice(0, MOST_NAMED).join(', ')} and ${files.length - MOST_NAMED} more`;
}

export class Remarks {
  readonly obstacles = new Set<string>();
  private readonly files = new Map<string, string[]>();

  /** `reason` completes "it …". */
  leaveOut(file: string, reason: string): void {
    this.about(file, `Left out, as it ${reason}`);
  }

  /** For what is likely to stop the build. */
  willNotBuild(file: string, remark: string): void {
    this.about(file, remark);
    this.obstacles.add(file);
  }

  about(file: string, remark: string): void {
    if (!this.files.get(remark)?.includes(file)) addTo(this.files, remark, file);
  }

  /** One line each, whatever the files are called. `brief` names only the first few. */
  lines({ brief }: { brief: boolean }): string[] {
    return [...this.files].map(([remark, files]) =>
      `${remark}: ${brief ? firstFew(files) : files.join(', ')}`.replace(/\p{Cc}/gu, '?'),
    );
  }
}

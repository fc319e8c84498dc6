/** What was left out or could not be worked out. Files with the same reason are told together. */

import { addTo } from '../base/lists.js';

const MOST_NAMED = 4;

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
    return [...this.files].map(([remark, files]) => {
      const named = brief && files.length > MOST_NAMED + 1 ? files.slice(0, MOST_NAMED) : files;
      const more = named.length < files.length ? ` and ${files.length - named.length} more` : '';
      return `${remark}: ${named.join(', ')}${more}`.replace(/\p{Cc}/gu, '?');
    });
  }
}

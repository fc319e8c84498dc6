/** Why a dependency cannot be built, in words that follow its name. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly hint?: string,
    readonly isMissingTool = false,
  ) {
    super(message);
  }
}

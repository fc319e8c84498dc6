/** Waits until `check` returns something true, and returns that. The limit only turns a hang into a message. */
export async function until(check, what = String(check)) {
  for (const deadline = Date.now() + 60_000; Date.now() < deadline;) {
    const result = await check();
    if (result) return result;
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
  throw new Error(`gave up waiting for: ${typeof what === 'function' ? what() : what}`);
}

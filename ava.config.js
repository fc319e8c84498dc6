export default {
  files: ['test/**/*.test.js'],
  nodeArguments: ['--import=tsx'],
  // Tests set environment variables and send signals, so each file gets a process.
  workerThreads: false,
  timeout: '3m',
};

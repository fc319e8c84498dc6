/** A connection that takes requests only between `initialize` and `shutdown`, which the library leaves to us. */

import { type Connection, createConnection, ErrorCodes, Message, ResponseError } from 'vscode-languageserver/node';

const REFUSED = 'rave/refused';

export function openConnection(): Connection {
  let phase: 'new' | 'serving' | 'shut down' = 'new';

  const admit = (message: Message): Message | undefined => {
    if (Message.isNotification(message)) return phase === 'serving' || message.method === 'exit' ? message : undefined;
    if (!Message.isRequest(message)) return message;
    if (phase === 'new' && message.method === 'initialize') phase = 'serving';
    else if (phase !== 'serving') return { ...message, method: REFUSED, params: { phase } } as Message;
    else if (message.method === 'shutdown') phase = 'shut down';
    return message;
  };
  const connection = createConnection(process.stdin, process.stdout, {
    messageStrategy: {
      handleMessage(message, next) {
        const admitted = admit(message);
        return admitted && next(admitted);
      },
    },
  });
  connection.onRequest(REFUSED, (params: { phase: typeof phase }) =>
    params.phase === 'new'
      ? new ResponseError(ErrorCodes.ServerNotInitialized, "'initialize' must come first")
      : new ResponseError(ErrorCodes.InvalidRequest, 'the server has been shut down'),
  );
  return connection;
}

// Talks to the server, which computes every number that the page shows.

const RETRY_MILLISECONDS = 1000;

const socketTo = (path) => new WebSocket(`ws://${location.host}/${path}`);

/** Calls `onScene` now and after each save, and tries again whenever the server is gone. */
export function followScenes(onScene, onLost) {
  const socket = socketTo("scenes");
  socket.onmessage = (event) => onScene(JSON.parse(event.data));
  socket.onclose = () => {
    onLost();
    setTimeout(() => followScenes(onScene, onLost), RETRY_MILLISECONDS);
  };
}

/** An answer that is stale has nothing to show: a newer scene will come, and be asked about. */
export async function ask(topic, question) {
  try {
    const response = await fetch(topic, { method: "POST", body: JSON.stringify(question) });
    return await response.json();
  } catch {
    return { isStale: true };
  }
}

/** Returns a function that has `task` run soon. Calls that come while it runs count as one. */
export function oneAtATime(task) {
  let isRunning = false;
  let isWanted = false;
  return async () => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    try {
      while (isWanted) {
        isWanted = false;
        await task();
      }
    } finally {
      isRunning = false;
    }
  };
}

/** `onEnd` gets the result, or null if there is none. Returns a function that stops the runs. */
export function startRuns(request, onProgress, onEnd) {
  const socket = socketTo("run");
  const end = (result) => {
    socket.onclose = socket.onmessage = null;
    socket.close();
    onEnd(result);
  };
  socket.onopen = () => socket.send(JSON.stringify(request));
  socket.onclose = () => end(null);
  socket.onmessage = (event) => {
    const message = JSON.parse(event.data);
    if ("progress" in message) onProgress(message.progress);
    else end(message);
  };
  return () => end(null);
}
